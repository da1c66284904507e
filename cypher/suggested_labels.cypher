// For each unlabelled anomaly of a series, the closest labelled one, if it is close enough.
// :param {series: 'demo-third', closeness: 0.5}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly)
WHERE NOT EXISTS { (a)-[:LABELLED]->(:S2GLabel) }
CALL (a) {
  MATCH (label:S2GLabel)<-[:LABELLED]-(known:S2GAnomaly)<-[:HAS_ANOMALY|HAD_ANOMALY]-(s:S2GSeries)
  USING SCAN label:S2GLabel
  WITH label, known, s, vector.similarity.euclidean(a.signature, known.signature) AS closeness
  WHERE closeness >= $closeness
  RETURN label, known, s, closeness ORDER BY closeness DESC, s.name, known.rank LIMIT 1
}
RETURN a.rank AS rank, label.name AS label, s.name AS label_series, known.rank AS label_rank,
       closeness
ORDER BY rank
