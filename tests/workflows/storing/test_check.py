import pytest
from machines import PAPER, failing


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        ("MATCH ()-[r:NEXT]->() WITH r LIMIT 1 SET r.weight = r.weight + 1", "weights add up"),
        ("MATCH (p:Pattern {id: 3}) DETACH DELETE p", "patterns"),
        ("MATCH (p:Pattern {id: 3}) SET p.degree = 99", "degrees"),
        ("MATCH (p:Pattern {id: 3}) SET p.visits = 0", "visits add up"),
        ("MATCH (c:S2GChunk) DETACH DELETE c", "values are missing"),
        ("MATCH (c:S2GChunk), (f:S2GFrozen) SET c.data = f.data", "cannot be read back"),
        ("MATCH (a:Anomaly {rank: 2}) DETACH DELETE a", "ranks"),
        ("MATCH ()-[r:TRAVERSED]->() WITH r LIMIT 1 DELETE r", "the walk of 'pump'"),
        ("MATCH (s:Series) DETACH DELETE s", "belong to no series"),
    ],
)
def test_damage_is_found(store, damage, problem):
    store.ingest("pump", failing(), **PAPER)
    store.compare("pump", "pump")
    store.query(damage, write=True)
    assert store.check()["problem"].str.contains(problem).any()
