// Our nodes that belong to no series.
CYPHER 5
CALL () {
  MATCH (n:S2GGraph) WHERE NOT EXISTS { (:S2GSeries)-[:HAS_GRAPH]->(n) }
  RETURN 'graph' AS kind, n
  UNION ALL
  MATCH (n:S2GPattern) WHERE NOT EXISTS { (:S2GGraph)-[:HAS_PATTERN]->(n) }
  RETURN 'pattern' AS kind, n
  UNION ALL
  MATCH (n:S2GAnomaly) WHERE NOT EXISTS { (:S2GSeries)-[:HAS_ANOMALY|HAD_ANOMALY]->(n) }
  RETURN 'anomaly' AS kind, n
  UNION ALL
  MATCH (n:S2GChannel) WHERE NOT EXISTS { (:S2GSeries)-[:HAS_CHANNEL]->(n) }
  RETURN 'channel' AS kind, n
  UNION ALL
  MATCH (n:S2GChunk|S2GFrozen|S2GMonitor)
  WHERE NOT EXISTS { (:S2GSeries)-[:HAS_CHUNK|HAS_FROZEN|HAS_MONITOR]->(n) }
  RETURN 'array' AS kind, n
  UNION ALL
  MATCH (n:S2GState|S2GEpisode) WHERE NOT EXISTS { (:S2GSeries)-[:HAS_STATE|HAS_EPISODE]->(n) }
  RETURN 'state' AS kind, n
  UNION ALL
  MATCH (n:S2GMute) WHERE NOT EXISTS { (:S2GSeries)-[:HAS_MUTE]->(n) }
  RETURN 'mute' AS kind, n
  UNION ALL
  MATCH (n:S2GLabel) WHERE NOT EXISTS { (n)--() }
  RETURN 'label' AS kind, n
}
RETURN kind, elementId(n) AS id
