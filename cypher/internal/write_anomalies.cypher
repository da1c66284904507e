// Add anomalies, grouped by the graph that raised them, with their paths.
CYPHER 5 replan=skip
MATCH (s:S2GSeries {name: $series})
UNWIND $groups AS group
CALL (s, group) {
  MATCH (s)-[:HAS_GRAPH]->(g:S2GGraph {channel: group.channel, window: group.window})
  MATCH (g)-[:HAS_PATTERN]->(p:S2GPattern)
  WITH p ORDER BY p.id
  RETURN collect(p) AS patterns
}
UNWIND group.anomalies AS anomaly
CREATE (s)-[:HAS_ANOMALY]->(a:Anomaly:S2GAnomaly)
SET a = anomaly.properties
FOREACH (listed IN CASE WHEN anomaly.properties.significant THEN [a] END | SET listed:Listed)
WITH a, anomaly, patterns
UNWIND range(0, size(anomaly.path) - 1) AS step
WITH a, step, patterns[anomaly.path[step]] AS p,
     CASE WHEN step IN anomaly.holes THEN true END AS afterHole
CREATE (a)-[:PASSES {step: step, afterHole: afterHole}]->(p)
