"""Run a checker on a copy of the source as it is installed: cli/ and cypher/ inside the package.

Usage: python scripts/as_installed.py TOOL [ARGUMENT]...
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
PLACES = {
    "s2g_graphdb": "s2g_graphdb",
    "cli": "s2g_graphdb/cli",
    "cypher": "s2g_graphdb/cypher",
    "benchmarks": "benchmarks",
    "scripts": "scripts",
}


def main(tool: str, *arguments: str) -> int:
    with TemporaryDirectory() as folder:
        for source, place in PLACES.items():
            shutil.copytree(ROOT / source, Path(folder, place))
        shutil.copy(ROOT / "pyproject.toml", folder)
        command = [str(Path(sys.executable).with_name(tool)), *arguments]
        return subprocess.run(command, cwd=folder, check=False).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
