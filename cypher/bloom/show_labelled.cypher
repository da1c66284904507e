// Show the anomalies with this label
CYPHER 5
UNWIND $nodes AS id
MATCH path = (label:S2GLabel)<-[:LABELLED]-()<-[:HAS_ANOMALY|HAD_ANOMALY]-(:S2GSeries)
WHERE elementId(label) = id
RETURN path
