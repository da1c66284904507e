// The version of a series' monitor state, which counts how often it has been written.
CYPHER 5
OPTIONAL MATCH (:S2GSeries {name: $series})-[:HAS_MONITOR]->(m:S2GMonitor)
RETURN coalesce(m.version, 0) AS version
