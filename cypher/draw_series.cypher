// Draw a series with its states and up to 12 listed anomalies. Each expands into its patterns.
// :param {series: 'demo-failing'}
CYPHER 5
MATCH (s:S2GSeries {name: $series})
// Close matches of a worse anomaly come last, so that a common kind does not crowd out the others.
WITH s, COLLECT {
  MATCH (s)-[:HAS_ANOMALY]->(a:S2GAnomaly {significant: true}) WHERE NOT EXISTS { (a)<-[:MUTES]-() }
  RETURN a ORDER BY EXISTS {
    (a)-[link:RESEMBLES WHERE link.closeness >= 0.5]->()<-[:HAS_ANOMALY]-(s)
  }, a.rank LIMIT 12
} AS shown
CALL (s, shown) {
  MATCH path = (s)-[:HAS_STATE*0..1]->()
  RETURN path
  UNION
  // An anomaly hangs from the state in which it happened, or else from its series.
  UNWIND shown AS a
  MATCH own = (s)-[:HAS_ANOMALY]->(a)
  OPTIONAL MATCH during = (a)-[:DURING]->(:S2GState)
  RETURN coalesce(during, own) AS path
  UNION
  UNWIND shown AS a
  MATCH path = (a)-[:LABELLED]->(:S2GLabel)
  RETURN path
}
RETURN path
