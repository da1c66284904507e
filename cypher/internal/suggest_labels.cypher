// Suggest labels as suggested_labels.cypher does, for the anomalies in $anomalies. Each names its
// series, and has either a signature or the rank of a stored anomaly.
CYPHER 5
MATCH (store:S2GStore)
WITH store, COLLECT {
  MATCH (label:S2GLabel)<-[link:LABELLED]-(known:S2GAnomaly) USING SCAN label:S2GLabel
  WHERE link.byMark IS NULL
  RETURN known LIMIT 201
} AS few
UNWIND CASE WHEN size(few) > 0 THEN $anomalies END AS a
MATCH (own:S2GSeries {name: a.series})
// A store of format 1 that may only be read still has signatures of another kind.
WHERE a.signature IS NULL OR size(a.signature) = store.signatureSize
WITH own, few, a, CASE WHEN a.signature IS NOT NULL THEN a.signature
     ELSE head([(own)-[:HAS_ANOMALY]->(kept {rank: a.rank}) | kept.signature]) END AS wanted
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
RETURN a.index AS index, label.name AS label, s.name AS label_series, known.rank AS label_rank,
       known.start AS label_start, closeness
