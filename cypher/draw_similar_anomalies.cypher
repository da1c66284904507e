// Draw an anomaly and the ten most like it, with their series and labels.
// :param {series: 'demo-failing', rank: 1}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly {rank: $rank})
CALL db.index.vector.queryNodes('s2g_signature', 200, a.signature) YIELD node, score
WITH a, node ORDER BY node = a DESC, score DESC LIMIT 11
MATCH path = (:S2GSeries)-[:HAS_ANOMALY|HAD_ANOMALY]->(node)-[:LABELLED*0..1]->()
RETURN path
