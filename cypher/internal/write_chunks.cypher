// Add chunks of values to a series.
CYPHER 5 replan=skip
MATCH (s:S2GSeries {name: $series})
UNWIND $chunks AS chunk
CREATE (s)-[:HAS_CHUNK]->(c:S2GChunk)
SET c = chunk
