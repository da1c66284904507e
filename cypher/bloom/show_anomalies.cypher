// Show its anomalies
CYPHER 5
UNWIND $nodes AS id
MATCH path = (s:S2GSeries)-[:HAS_ANOMALY]->(:S2GAnomaly {significant: true})-[:LABELLED*0..1]->()
WHERE elementId(s) = id
RETURN path
