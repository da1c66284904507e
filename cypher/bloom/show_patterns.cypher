// Show its patterns
CYPHER 5
UNWIND $nodes AS id
MATCH (state:S2GState WHERE elementId(state) = id)
WITH state, COLLECT { MATCH (state)-[uses:USES]->(p) RETURN p ORDER BY uses.share DESC LIMIT 25 } AS used
UNWIND used AS p
MATCH path = (state)-[:USES]->(p)-[:NEXT*0..1]->(next) WHERE next IN used
RETURN path
