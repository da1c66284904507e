"""What a style in Browser or Bloom relies on."""

from machines import count

from s2g_graphdb.workflows.visits import MAX_RARE_RANGES

GRAPHS = "(s:S2GSeries {name: $name})-[:HAS_GRAPH]->(g)-[:HAS_PATTERN]->(p)"


def assert_styled(store, name):
    """The labels and captions of a series follow from its present counts and ranks."""

    def rows(text):
        return store.query(text, {"name": name}).itertuples()

    for row in rows(
        f"MATCH {GRAPHS} RETURN p:Rare AS rare, p.caption AS caption, p.visits AS visits, "
        "p.visitRows AS ranges, p.dwell IS NOT NULL AND p.id = g.patterns - 1 AS unmatched, "
        "coalesce(p.visits * p.dwell / s.points, toFloat(p.visits) / g.crossings) AS share, "
        "EXISTS { (p)-[step:NEXT]-() WHERE step.normality >= g.theta } AS normal"
    ):
        if not 0.04 < row.share < 0.06:
            assert row.rare == (row.unmatched or (not row.normal and row.share < 0.05))
        assert row.caption.endswith(f" {row.visits}×") and sum(row.ranges[2::3]) == row.visits
        assert len(row.ranges) <= 3 * MAX_RARE_RANGES
    for row in rows(
        f"MATCH {GRAPHS}-[step:NEXT]->() RETURN step.caption AS caption, step.weight AS weight, "
        "step.normality < g.theta AS rare, g.caption AS graph, g.window AS window"
    ):
        assert row.caption == "rare " * row.rare + f"{row.weight}×"
        assert row.graph.endswith(f" {row.window}")
    for row in rows(
        "MATCH (:S2GSeries {name: $name})-[:HAS_ANOMALY]->(a) RETURN a:Listed AS listed, "
        "a.significant AS significant, a.rank AS rank, a.caption AS caption, a.why AS why"
    ):
        assert row.listed == row.significant
        assert row.caption.startswith(f"#{row.rank} {row.why.split()[0]}")
    assert count(store, "(:Rare)") and count(store, "(:Listed)")
