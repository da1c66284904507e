"""The comparison with a pinned surface fails on a break, and passes an addition."""

import copy

import click
import pandas as pd
import pytest
from compatibility.breaks import breaks
from compatibility.shapes import shape_of
from compatibility.signatures import SIGNATURE, USAGE, signature_of, usage_of


def released_function(name, top=None, theta=None, *, force=False): ...


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda name, top=None, *, force=False: None, "keyword theta is gone"),
        (lambda series, top=None, theta=None, *, force=False: None, "keyword name is gone"),
        (lambda name, theta=None, top=None, *, force=False: None, "positional"),
        (lambda name, new=None, top=None, theta=None, *, force=False: None, "positional"),
        (lambda name, top=None, *, theta=None, force=False: None, "positional"),
        (lambda name, /, top=None, theta=None, *, force=False: None, "keyword name is gone"),
        (lambda name, top, theta=None, *, force=False: None, "top is now required"),
        (lambda name, top=None, theta=None, *, new, force=False: None, "new is now required"),
        (lambda name, top=None, theta=None, **others: None, "keyword force is gone"),
    ],
)
def test_a_narrower_signature_is_a_break(function, words):
    assert words in "\n".join(breaks(signature_of(released_function), signature_of(function)))


@pytest.mark.parametrize(
    "function",
    [
        lambda name=None, top=None, theta=None, *, force=False: None,
        lambda name, top=None, theta=None, new=None, *, force=False, tag=None: None,
        lambda name, top=None, theta=None, force=False: None,
    ],
)
def test_a_wider_signature_is_no_break(function):
    assert breaks(signature_of(released_function), signature_of(function)) == []


def usage(**changes):
    parameters = {
        "name": click.Argument(["name"]),
        "rank": click.Argument(["rank"], required=False),
        "output": click.Option(["-o", "--output"]),
        "tag": click.Option(["--tag"], multiple=True),
        "format": click.Option(["--format"], type=click.Choice(["csv", "json"])),
        "follow": click.Option(["--follow/--no-follow"]),
        "report": click.Option(["--report"], is_flag=False, flag_value="report.html"),
    }
    return usage_of(click.Command("show", params=[p for p in (parameters | changes).values() if p]))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rank": None}, "takes only 1 arguments"),
        ({"rank": click.Argument(["rank"])}, "needs 2 arguments"),
        ({"output": click.Option(["--output"])}, "-o is gone"),
        ({"output": click.Option(["-o", "--output"], required=True)}, "--output is now required"),
        ({"output": click.Option(["-o", "--output"], is_flag=True)}, "with a value is gone"),
        ({"tag": click.Option(["--tag"])}, "repeated is gone"),
        ({"format": click.Option(["--format"], type=click.Choice(["csv"]))}, "as json is gone"),
        ({"follow": click.Option(["--follow"], is_flag=True)}, "--no-follow is gone"),
        ({"report": click.Option(["--report"])}, "alone is gone"),
    ],
)
def test_a_narrower_command_is_a_break(changes, words):
    assert words in "\n".join(breaks(usage(), usage(**changes)))


@pytest.mark.parametrize(
    "changes",
    [
        {"name": click.Argument(["name"], required=False)},
        {"rank": click.Argument(["words"], nargs=-1)},
        {"since": click.Option(["--since"])},
        {"format": click.Option(["--format"], type=click.Choice(["csv", "json", "table"]))},
    ],
)
def test_a_wider_command_is_no_break(changes):
    assert breaks(usage(), usage(**changes)) == []


def test_columns_may_be_added_but_keep_their_names_and_types():
    table = pd.DataFrame({"rank": [1], "graphs": [[{"window": 8}]]})

    def broken_by(changed):
        return breaks(shape_of(table), shape_of(changed), ("show",))

    assert broken_by(table.assign(why="It fell.")) == []
    assert broken_by(table.rename(columns={"rank": "place"})) == ["show: rank is gone"]
    assert broken_by(table.assign(rank="1")) == ["show > rank: was number, is text"]
    assert broken_by(table.assign(graphs=[[{"size": 8}]])) == [
        "show > graphs > (items): window is gone"
    ]


def test_every_pinned_name_is_missed_when_it_goes(release):
    def names(tree, path):
        for name, branch in tree.items():
            yield tree, name, path
            if isinstance(branch, dict) and name not in (SIGNATURE, USAGE):
                yield from names(branch, (*path, name))

    assert breaks(release.surface, release.surface) == []
    for part in release.surface.values():
        for entry, pinned in part.items():
            changed = {entry: copy.deepcopy(pinned)}
            for tree, name, path in list(names(changed, ())):
                branch = tree.pop(name)
                assert breaks({entry: pinned}, changed) == [f"{' > '.join(path)}: {name} is gone"]
                tree[name] = branch
