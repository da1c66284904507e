// Draw an anomaly and the ten most like it, with the links between them, their series and labels.
// :param {series: 'demo-failing', rank: 1}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(anomaly:S2GAnomaly {rank: $rank})
WITH anomaly, COLLECT { MATCH (anomaly)-[:RESEMBLES*1..4]-(b) WHERE b <> anomaly RETURN DISTINCT b } AS linked
// Only listed anomalies have links. For any other, the index of signatures is asked.
WITH anomaly, CASE WHEN anomaly:Listed AND size(linked) > 0 THEN linked ELSE COLLECT {
  CALL db.index.vector.queryNodes('s2g_signature', 200, anomaly.signature) YIELD node, score
  WHERE node <> anomaly AND score >= 0.2
  RETURN node
} END AS candidates
UNWIND COLLECT {
  UNWIND candidates AS b
  RETURN b ORDER BY vector.similarity.euclidean(anomaly.signature, b.signature) DESC LIMIT 10
} + anomaly AS b
CALL (anomaly, b) {
  WITH anomaly, b WHERE anomaly <> b
  MATCH route = shortestPath((anomaly)-[:RESEMBLES*..4]-(b))
  RETURN collect(route)[0] AS links
}
UNWIND coalesce(nodes(links), [b]) AS node
MATCH path = (:S2GSeries)-[:HAS_ANOMALY|HAD_ANOMALY]->(node)-[:LABELLED*0..1]->()
RETURN DISTINCT path, links
