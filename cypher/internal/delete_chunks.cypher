// Drop the chunks from point $start on, to write them again.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_CHUNK]->(c:S2GChunk)
WHERE c.start >= $start
DETACH DELETE c
