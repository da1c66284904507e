"""A benchmark compares each figure with the target that it prints."""

import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import sys
from benchmarks.targets import exit_if_missed, report
report("first", float(sys.argv[1]), sys.argv[2])
report("second", 1.0)
exit_if_missed()
"""


@pytest.mark.parametrize(
    ("figure", "target", "missed"),
    [
        ("0.9", "at least 0.9", False),
        ("0.89", "at least 0.9", True),
        ("nan", "at least 0.9", True),
        ("2", "at most 2", False),
        ("2.1", "at most 2", True),
        ("15", "under 15", True),
        ("5", "exactly 4", True),
    ],
)
def test_a_miss_is_named_and_fails_the_run_at_its_end(figure, target, missed):
    command, root = [sys.executable, "-c", PROGRAM, figure, target], Path(__file__).parents[2]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
    assert "second" in done.stdout
    assert (
        done.returncode == ("MISSED" in done.stdout) == ("Missed: first" in done.stderr) == missed
    )
