// Wait for whoever is writing this series, and keep others out until the transaction ends.
CYPHER 5
MATCH (s:S2GSeries {name: $series})
SET s.name = $series
RETURN properties(s) AS series
