// Other anomalies of the series on this one's graph, by the share of patterns that both pass.
// :param {series: 'demo-failing', rank: 1}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly {rank: $rank})
MATCH (a)-[:PASSES]->(pattern)
WITH a, collect(DISTINCT pattern) AS own
UNWIND own AS pattern
MATCH (pattern)<-[:PASSES]-(other:S2GAnomaly)
WHERE other <> a
WITH size(own) AS own, other, count(DISTINCT pattern) AS shared
WITH own, other, shared, COUNT { MATCH (other)-[:PASSES]->(p) RETURN DISTINCT p } AS theirs
RETURN other.rank AS rank, other.start AS start, other.end AS end, shared,
       toFloat(shared) / (own + theirs - shared) AS overlap
ORDER BY overlap DESC, rank
