// The chunks that hold any of the points from $start to $end.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_CHUNK]->(c:S2GChunk)
WHERE c.end > $start AND c.start < $end
WITH c ORDER BY c.start
RETURN properties(c) AS chunk
