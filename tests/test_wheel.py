import subprocess
import sys
import zipfile
from pathlib import Path
from shutil import copytree, ignore_patterns

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.slow
def test_a_wheel_holds_one_package_with_every_file_of_the_source(tmp_path):
    source = copytree(
        ROOT, tmp_path / "source", ignore=ignore_patterns(".*", "__pycache__", "build")
    )
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source]
    subprocess.run(command, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert packed == {
        f"{inside}{file.relative_to(source).as_posix()}"
        for folder, inside in (
            ("s2g_graphdb", ""),
            ("cli", "s2g_graphdb/"),
            ("cypher", "s2g_graphdb/"),
        )
        for file in (source / folder).rglob("*")
        if file.is_file()
    }
