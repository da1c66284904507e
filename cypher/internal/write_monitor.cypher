// Store a monitor's state, and its undelivered alerts.
CYPHER 5
MATCH (s:S2GSeries {name: $series})
MERGE (s)-[:HAS_MONITOR]->(m:S2GMonitor)
SET m = $properties
