// Show similar anomalies
CYPHER 5
UNWIND $nodes AS id
MATCH (a:S2GAnomaly WHERE elementId(a) = id)
CALL (a) {
  CALL db.index.vector.queryNodes('s2g_signature', 200, a.signature) YIELD node, score
  RETURN node ORDER BY node = a DESC, score DESC LIMIT 11
}
MATCH path = (:S2GSeries)-[:HAS_ANOMALY|HAD_ANOMALY]->(node)-[:LABELLED*0..1]->()
RETURN path
