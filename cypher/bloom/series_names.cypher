// Suggests a series.
CYPHER 5
MATCH (s:S2GSeries)
RETURN s.name AS name ORDER BY name LIMIT 10000
