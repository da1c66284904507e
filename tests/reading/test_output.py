import csv
import io

import pytest

from s2g_graphdb.cli.output import print_rows
from s2g_graphdb.cli.terminal import note


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\n=1", "＝1+1"])
def test_a_formula_stays_text_in_csv(capsys, text):
    print_rows([{text: text, "score": -1.5}], "csv")
    rows = list(csv.reader(io.StringIO(capsys.readouterr().out)))
    assert rows == [[f"'{text}", "score"], [f"'{text}", "-1.5"]]


@pytest.mark.parametrize("output_format", ["table", "csv", "json"])
def test_a_name_cannot_steer_the_terminal(capsys, output_format):
    name = "[red]a\x1b[2J\x9b\r\u202e\u200f"
    print_rows([{"series": name}], output_format)
    note(name)
    for shown in capsys.readouterr():
        assert "[red]a\\" in shown
        assert shown.replace("\n", "").isprintable()
