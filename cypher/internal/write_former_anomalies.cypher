// Keep labelled anomalies that have no rank any more, and marks.
CYPHER 5
MATCH (s:S2GSeries {name: $series})
UNWIND $anomalies AS anomaly
MERGE (label:S2GLabel {name: anomaly.label})
SET label:Label
CREATE (s)-[:HAD_ANOMALY]->(a:Anomaly:S2GAnomaly:S2GLabelled)-[:LABELLED]->(label)
SET a = anomaly.properties, a.caption = anomaly.label
