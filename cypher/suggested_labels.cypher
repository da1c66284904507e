// For each unlabelled anomaly of a series, the closest labelled one among like series, if any.
// :param {series: 'demo-third', closeness: 0.5}
CYPHER 5
MATCH (own:S2GSeries {name: $series})
// Up to 200 labelled anomalies are all compared. If there are more, the index gives the nearest 20.
WITH own, COLLECT {
  MATCH (label:S2GLabel)<-[link:LABELLED]-(known:S2GAnomaly) USING SCAN label:S2GLabel
  WHERE link.byMark IS NULL
  RETURN known LIMIT 201
} AS few
MATCH (own)-[:HAS_ANOMALY]->(a:S2GAnomaly)
WHERE NOT EXISTS { (a)-[:LABELLED]->(:S2GLabel) }
WITH own, few, a, a.signature AS wanted
CALL (own, wanted, few) {
  CALL (wanted, few) {
    UNWIND CASE WHEN size(few) <= 200 THEN few END AS known
    RETURN known
    UNION ALL
    WITH few WHERE size(few) > 200
    CALL db.index.vector.queryNodes('s2g_labelled', 20, wanted) YIELD node
    RETURN node AS known
  }
  WITH known, vector.similarity.euclidean(wanted, known.signature) AS closeness
  WHERE closeness >= $closeness
  MATCH (label:S2GLabel)<-[link:LABELLED]-(known)<-[:HAS_ANOMALY|HAD_ANOMALY]-(s:S2GSeries)
  WHERE link.byMark IS NULL
  // Closeness is 1 / (1 + squared distance). The overall closeness adds the squared distance
  // between the signatures to that between the series' profiles.
  WITH label, known, s, closeness, 1 / (1 / closeness - 1 +
       1 / coalesce(vector.similarity.euclidean(own.profile, s.profile), 1)) AS overall
  WHERE overall >= $closeness OR s = own OR any(tag IN s.tags WHERE tag IN own.tags)
  RETURN label, known, s, closeness ORDER BY overall DESC, s.name, known.rank LIMIT 1
}
RETURN a.rank AS rank, label.name AS label, s.name AS label_series, known.rank AS label_rank,
       known.start AS label_start, closeness
ORDER BY rank
