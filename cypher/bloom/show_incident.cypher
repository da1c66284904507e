// Show what began with it
CYPHER 5
UNWIND $nodes AS id
MATCH (a:S2GAnomaly WHERE elementId(a) = id)
// Most of an incident are linked only to its worst ones, so they may be two links away.
MATCH path = (a)-[:BEGINS_WITH*0..2]-()<-[:HAS_ANOMALY]-(:S2GSeries)
RETURN path LIMIT 200
