// Give a series new frozen arrays, and its ranked anomalies $explanations[their rank - 1].
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_FROZEN]->(frozen:S2GFrozen)
SET frozen.data = $frozen
WITH s
MATCH (s)-[:HAS_ANOMALY]->(a:S2GAnomaly)
SET a += $explanations[a.rank - 1]
