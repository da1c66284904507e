// Draw a series' 12 worst anomalies with their states, and the usual way to where each path begins.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:Listed) WHERE NOT EXISTS { (a)<-[:MUTES]-() }
WITH a ORDER BY a.rank LIMIT 12
MATCH entry = (a)-[:PASSES {step: 0}]->(first)
OPTIONAL MATCH during = (a)-[:DURING]->(:S2GState)
RETURN entry, during, COLLECT {
  MATCH way = ()-[step:NEXT]->(first) RETURN way ORDER BY step.weight DESC LIMIT 1
}[0] AS before
