// The series whose walks are stored on this one's graph.
CYPHER 5
MATCH (:S2GSeries {name: $series})<-[:COMPARED_WITH]-(walker:S2GSeries)
RETURN walker.name AS name ORDER BY name
