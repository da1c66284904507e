// Show its states
CYPHER 5
UNWIND $nodes AS id
MATCH path = (s:S2GSeries WHERE elementId(s) = id)-[:HAS_STATE]->(:S2GState)
RETURN path
