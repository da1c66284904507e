// The series on whose graphs this one's walk is stored.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:COMPARED_WITH]->(base:S2GSeries)
RETURN base.name AS name ORDER BY name
