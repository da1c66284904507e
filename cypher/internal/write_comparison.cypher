// Keep a series' walk on a baseline's primary graph.
CYPHER 5
MATCH (s:S2GSeries {name: $series}), (base:S2GSeries {name: $baseline})
CREATE (s)-[walk:COMPARED_WITH]->(base)
SET walk = $properties
WITH base
MATCH (base)-[:HAS_GRAPH]->(:S2GGraph {primary: true})-[:HAS_PATTERN]->(p:S2GPattern)
WITH p ORDER BY p.id
WITH collect(p) AS patterns
UNWIND $transitions AS row
WITH patterns[row[0]] AS from, patterns[row[1]] AS to, row
CREATE (from)-[:TRAVERSED {series: $series, weight: row[2], first: row[3], points: row[4]}]->(to)
