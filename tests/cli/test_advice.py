"""Every option and command that a message suggests works when it is pasted."""

import ast
import re
import shlex
from pathlib import Path

import click
import numpy as np
import pandas as pd
import pytest
from machines import healthy

from s2g_graphdb.cli.main import cli

ROOT = Path(__file__).resolve().parents[2]
VALUES = healthy(0, 400).round(2)
TIMES = pd.date_range("2024-03-01", periods=400, freq="10min")
AWKWARD = [
    "Temp, °C (LGR S/N: 00000001, SEN S/N: 00000001)",
    "it's $HOME",
    'a "b" \\c',
    "-x",
    "100%",
]


def commands(group=cli, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield (*path, name), command
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))


def flags_of(command):
    return {"--help"} | {
        flag for each in command.params for flag in each.opts + each.secondary_opts
    }


def texts():
    """Each string of the source, with {} for what is filled in."""
    for path in (*(ROOT / "s2g_graphdb").rglob("*.py"), *(ROOT / "cli").glob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "{}" for p in parts)
            if " " in text:
                yield path.name, text


@pytest.mark.slow
def test_every_option_and_command_in_a_message_exists():
    known = {" ".join(path): flags_of(command) for path, command in commands()}
    anywhere, checked = set().union(*known.values()), 0
    for file, text in texts():
        if file != "configuration.py":  # its options are Java's
            for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]+", text):
                assert flag in anywhere, (file, text)
                checked += 1
        for name, rest in re.findall(
            r"\bs2g ((?:db )?[a-z]+)((?: (?:--?[\w-]+|[A-Z]+|{}))*)", text
        ):
            assert name in known or text == "The s2g command.", (file, text)
            assert set(re.findall(r"--[\w-]+", rest)) <= known.get(name, set()), (file, text)
    assert checked > 100


def text_of(columns, **options):
    return pd.DataFrame(columns).to_csv(index=False, **options)


def sheets(path):
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        for name in ("Tom's line, north side", "South"):
            pd.DataFrame({"flow": VALUES}).to_excel(book, sheet_name=name)


def long_table(name):
    ids = np.repeat(["a", "b"], 400)
    return text_of({name: ids, "time": TIMES.append(TIMES), "value": np.r_[VALUES, VALUES]})


FILES = {
    **{f"column {name}": text_of({name: VALUES, "b": VALUES[::-1]}) for name in AWKWARD},
    **{f"ids {name}": long_table(name) for name in AWKWARD},
    "no header": text_of({"a": VALUES, "b": VALUES[::-1]}, header=False),
    "day or month": text_of({"time": TIMES.strftime("%d/%m/%Y %H:%M"), "flow": VALUES}),
    "decimals or thousands": "a;b\n" + "".join(f"{n % 9 + 1},250;x\n7;x\n" for n in range(200)),
    "pairs": "".join(f"{n * 5 % 13 + 2},{n * 7 % 23 + 1}\n" for n in range(400)),
    "zones": text_of({"time": [*TIMES[1:].astype(str), "2024-04-01 00:00Z"], "flow": VALUES}),
    "a spoiled first line": "<0.5\n" + text_of({"a": VALUES}, header=False),
    "placeholders": text_of({"flow": np.where(np.arange(400) % 90, VALUES, -9999)}),
    "sheets": sheets,
}
ADVICE = re.compile(
    r"--(?:(?:series-)?column|sheet) (?:\"[^\"]*\"|(?:'[^']*'|\"'\")+|[\w%-]+)"
    r"|--decimal [.,]|--[a-z-]+ none|--(?:all-columns|dayfirst|monthfirst|header)\b"
)


@pytest.mark.parametrize("kind", FILES)
def test_the_options_that_reading_suggests_settle_the_file(s2g, tmp_path, kind):
    path, content = tmp_path / "file.xlsx", FILES[kind]
    content(path) if callable(content) else path.write_text(content, encoding="utf-8")
    said = s2g("detect", path, code=int(kind != "placeholders")).stderr
    advice = ADVICE.findall(said)
    assert advice, said
    for words in advice:
        s2g("detect", path, *shlex.split(words))


def test_a_name_can_be_pasted_as_a_list_shortens_it(s2g, tmp_path):
    (path := tmp_path / "file.csv").write_text(FILES[f"column {AWKWARD[0]}"], encoding="utf-8")
    listed = re.search(
        r"one of: (.*\.\.\.), b", s2g("detect", path, "--column", "c", code=1).stderr
    )
    s2g("detect", path, "--column", listed[1])


@pytest.mark.slow
def test_each_real_export_is_read_with_the_option_that_is_named(s2g, shared_data):
    from click.testing import CliRunner

    folder = shared_data / "exports"
    for name, event in pd.read_csv(folder / "expected.csv").fillna("").itertuples(index=False):
        first = CliRunner().invoke(cli, ["detect", str(folder / name)])
        advice = shlex.split(ADVICE.search(first.stderr)[0]) if first.exit_code else []
        rows = s2g.json("detect", folder / name, *advice)
        start, end = map(int, event.split("-")) if event else (0, 0)
        assert bool(rows) == bool(event), name
        assert all(row["start"] < end and row["end"] > start for row in rows), name
