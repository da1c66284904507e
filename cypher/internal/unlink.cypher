// Remove the links of a series' anomalies.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(:S2GAnomaly)-[link:RESEMBLES|BEGINS_WITH]-()
DELETE link
