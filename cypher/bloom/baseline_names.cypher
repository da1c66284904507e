// Suggests a series that others were compared with.
CYPHER 5
MATCH (:S2GSeries)-[:COMPARED_WITH]->(s:S2GSeries)
RETURN DISTINCT s.name AS name ORDER BY name LIMIT 10000
