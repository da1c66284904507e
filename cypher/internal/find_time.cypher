// The first point of the first chunk that holds a time from $since on.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_CHUNK]->(c:S2GChunk)
WHERE c.latest >= $since
RETURN min(c.start) AS start
