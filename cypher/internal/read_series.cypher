// A series' properties, without a lock.
CYPHER 5
MATCH (s:S2GSeries {name: $series})
RETURN properties(s) AS series
