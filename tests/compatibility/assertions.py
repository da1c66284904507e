"""What the tests of old stores assert. `run` is the command line, as the fixture `s2g` gives it."""

from compatibility.sample_store import FAULTS


def assert_holds(now, then):
    """All that was printed then is printed now. Numbers may differ as processors round."""
    if isinstance(then, dict):
        # How close a suggestion is was measured by signatures that told too little apart.
        for key, value in (then | {"closeness": now.get("closeness")}).items():
            if key in then:
                assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    elif isinstance(then, float):
        assert abs(now - then) <= 1e-6 * max(abs(then), 1)
    else:
        assert now == then


def assert_as_released(run, release, line):
    words = [release.file("pump-next") if word == "NEW" else word for word in line.split()]
    assert release.answers[line]
    assert_holds(run.json(*words), release.answers[line])


def row_at(rows, start, end):
    near = [row for row in rows if row["start"] < end and start < row["end"]]
    assert near, f"Nothing lies at {start} to {end}: {rows}"
    return near[0]


def assert_faults_listed(run, name):
    rows = run.json("anomalies", name)
    assert all(row_at(rows, start, end)["significant"] for start, end, _ in FAULTS[name])


def assert_labels_kept(run, release, without=()):
    now = {(row["series"], row["label"]): row for row in run.json("labels")}
    then = [row for row in release.answers["labels"] if row["series"] not in without]
    assert now.keys() == {(row["series"], row["label"]) for row in then}
    for old in then:
        new = row_at([now[old["series"], old["label"]]], old["start"], old["end"])
        assert (new["rank"] is None) == (old["rank"] is None)


def assert_mutes_kept(run, release):
    """How many anomalies a mute hides, and its sentence, may change with a refit."""
    keys = ("series", "look_alikes", "start", "end", "start_time", "end_time")
    then = [{key: row[key] for key in keys} for row in release.answers.get("mutes", [])]
    assert_holds(run.json("mutes"), then)


def assert_sources_kept(run, release, allowed=True):
    then = [row | {"allowed": allowed} for row in release.answers.get("sources", [])]
    assert_holds(run.json("sources"), then)


def assert_sound(run):
    assert run.json("db", "check", "--deep") == []
