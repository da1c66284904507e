// The points whose chunks hold times in a range.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_CHUNK]->(c:S2GChunk)
WHERE c.latest >= $earliest AND c.earliest <= $latest
RETURN min(c.start) AS start, max(c.end) AS end
