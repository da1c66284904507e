// Move each anomaly to $ranks[its rank - 1], or drop it if that is null.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly)
WITH a, $ranks[a.rank - 1] AS rank
WHERE rank IS NULL OR rank <> a.rank
WITH a, rank, substring(a.caption, size('#' + toString(a.rank))) AS headline
SET a.rank = rank, a.caption = '#' + toString(rank) + headline
WITH a, rank WHERE rank IS NULL
DETACH DELETE a
