"""Run mypy on the source as it is installed, with cli/ and cypher/ inside the package."""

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


def main() -> int:
    with TemporaryDirectory() as folder:
        for source, place in PLACES.items():
            shutil.copytree(ROOT / source, Path(folder, place))
        options = [
            f"--config-file={ROOT / 'pyproject.toml'}",
            f"--cache-dir={ROOT / '.mypy_cache'}",
        ]
        command = [sys.executable, "-m", "mypy", *options, "s2g_graphdb", "benchmarks", "scripts"]
        return subprocess.run(command, cwd=folder, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
