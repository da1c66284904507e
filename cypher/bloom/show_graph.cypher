// Show its graph
CYPHER 5
UNWIND $nodes AS id
MATCH (s:S2GSeries WHERE elementId(s) = id)-[:HAS_GRAPH]->(g:Graph {primary: true})
MATCH (g)-[:HAS_PATTERN]->(from)
MATCH path = (from)-[:NEXT]->()
RETURN path
