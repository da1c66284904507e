// Give the labelled anomalies of a series new signatures. Each is found by its old signature.
CYPHER 5
UNWIND $anomalies AS given
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY|HAD_ANOMALY]->(a:S2GAnomaly)
WHERE a.signature = given.old
SET a:S2GLabelled, a.signature = given.new
