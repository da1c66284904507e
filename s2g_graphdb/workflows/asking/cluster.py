"""This workflow clusters the stored series by their fingerprints and profiles."""

import numpy as np

from s2g_graphdb.errors import InputError
from s2g_graphdb.matching.closeness import PROFILE_SIZE
from s2g_graphdb.matching.clusters import cluster
from s2g_graphdb.store.database import Database
from s2g_graphdb.store.frames import Row


def cluster_series(database: Database, tag: str | None, groups: int | None) -> list[Row]:
    found = database.read(lambda tx: tx.run("internal/read_fingerprints", tag=tag))
    no_profile = [0.0] * PROFILE_SIZE
    if groups is not None and groups > len(found):
        raise InputError(f"{len(found)} series cannot form {groups} groups. Lower --groups.")
    # A fingerprint alone can take a heartbeat for a spiky metric, and one fault can sway it.
    vectors = np.array([row["fingerprint"] + (row["profile"] or no_profile) for row in found])
    numbers = cluster(vectors / 2**0.5, groups).tolist()
    clusters = {row["series"]: number for row, number in zip(found, numbers, strict=True)}
    database.write(lambda tx: tx.run("internal/write_clusters", clusters=clusters))
    return [
        {"series": name, "cluster": number, "odd": number == 0}
        for name, number in sorted(clusters.items(), key=lambda item: (item[1] == 0, item[1]))
    ]
