"""Write the list of jars that a release of Neo4j needs, so that users need no Maven.

    python scripts/list_jars.py 5.26.30 --browser 5.24.0

Each line of s2g_graphdb/server/neo4j-VERSION.txt holds a SHA-256 sum, a size and a coordinate.
"""

import hashlib
import subprocess
import tempfile
from pathlib import Path

import click

SERVER = Path(__file__).resolve().parent.parent / "s2g_graphdb" / "server"

POM = """\
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>s2g</groupId><artifactId>server</artifactId><version>1</version>
  <dependencies>{}</dependencies>
</project>
"""
DEPENDENCY = (
    "<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version></dependency>"
)


def resolve(roots: list[tuple[str, str, str]]) -> dict[str, Path]:
    """Ask Maven for all runtime jars, and map group:artifact:version[:classifier] to each file."""
    with tempfile.TemporaryDirectory() as scratch:
        pom, listing = Path(scratch, "pom.xml"), Path(scratch, "list.txt")
        pom.write_text(POM.format("".join(DEPENDENCY.format(*root) for root in roots)))
        command = ["mvn", "--batch-mode", "--quiet", "--strict-checksums", f"--file={pom}"]
        options = ["-DincludeScope=runtime", "-DoutputAbsoluteArtifactFilename=true"]
        goal = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:list"
        subprocess.run([*command, goal, *options, f"-DoutputFile={listing}"], check=True)
        lines = listing.read_text().splitlines()
    jars = {}
    for line in lines:
        if ":jar:" in line:
            fields = line.split(" -- module")[0].strip().split(":")
            group, artifact, _, *classifier, version, _, file = fields
            jars[":".join([group, artifact, version, *classifier])] = Path(file)
    return jars


@click.command(help=__doc__)
@click.argument("version")
@click.option("--browser", metavar="VERSION", help="Also list this release of Neo4j Browser.")
def main(version: str, browser: str | None) -> None:
    roots = [("org.neo4j", "neo4j", version)]
    if browser:
        roots.append(("org.neo4j.client", "neo4j-browser", browser))
    lines = [
        f"{hashlib.sha256(file.read_bytes()).hexdigest()} {file.stat().st_size} {coordinate}\n"
        for coordinate, file in sorted(resolve(roots).items())
    ]
    target = SERVER / f"neo4j-{version}.txt"
    target.write_text("".join(lines))
    click.echo(f"{target}: {len(lines)} jars")


if __name__ == "__main__":
    main()
