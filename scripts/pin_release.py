"""Record a release's public surface and a store that it wrote, for tests/compatibility.

The release is installed from Git into a scratch folder, and runs on a Neo4j of its own.
"""

import argparse
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision", help="The release's commit or tag.")
    commit = _git("rev-parse", "--short=7", f"{parser.parse_args().revision}^{{commit}}")
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        installed = _install(commit, scratch)
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            del os.environ[name]
        os.environ["S2G_HOME"] = str(scratch / "home")
        sys.path[:0] = [str(installed), str(ROOT / "tests")]
        _record(commit, installed)
    print(f"Wrote tests/compatibility/pinned/{commit}.")


def _git(*arguments: str) -> str:
    return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True).strip()


def _install(commit: str, scratch: Path) -> Path:
    """Install the package alone. Its dependencies are those of this environment."""
    archive, source, installed = scratch / "source.zip", scratch / "source", scratch / "installed"
    _git("archive", f"--output={archive}", commit)
    with ZipFile(archive) as files:
        files.extractall(source)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--no-index", f"--target={installed}", str(source)], check=True)
    return installed


def _record(commit: str, installed: Path) -> None:
    # These are imported only now that the release comes first on the path.
    package, cli = import_module("s2g_graphdb"), import_module("s2g_graphdb.cli.main")
    if not all(Path(str(module.__file__)).is_relative_to(installed) for module in (package, cli)):
        sys.exit("The working tree hides the release. Run this with the Python of .venv.")
    release = import_module("compatibility.releases").Release(commit)
    printed = import_module("compatibility.surface").printed
    raw_database = import_module("compatibility.raw_database").RawDatabase
    try:
        with package.PatternStore.open() as store:
            (server,) = printed("db", "status")
            password = Path(server["password_file"]).read_text("utf-8").strip()
            with raw_database(server["uri"], "neo4j", password) as database:
                release.record(store, database)
    finally:
        cli.cli(["db", "stop"], standalone_mode=False)


if __name__ == "__main__":
    main()
