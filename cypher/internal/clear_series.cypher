// Remove everything of a series except its own node, its mutes and its undelivered alerts.
CYPHER 5
MATCH (s:S2GSeries {name: $series})
CALL (s) {
  MATCH (s)-[:HAS_ANOMALY|HAD_ANOMALY|HAS_CHANNEL|HAS_CHUNK|HAS_FROZEN|HAS_STATE|HAS_EPISODE]->(part)
  WHERE part:S2GAnomaly|S2GChannel|S2GChunk|S2GFrozen|S2GState|S2GEpisode
  DETACH DELETE part
}
CALL (s) { MATCH (s)-[:HAS_MONITOR]->(m:S2GMonitor) WHERE NOT $keep_monitor REMOVE m.state }
MATCH (s)-[:HAS_GRAPH]->(g:S2GGraph)
CALL (g) {
  MATCH (g)-[:HAS_PATTERN]->(p:S2GPattern)
  DETACH DELETE p
}
DETACH DELETE g
