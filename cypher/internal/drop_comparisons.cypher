// Drop the stored walks of a series on others' graphs, and of others on its own.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[walk:COMPARED_WITH]-(:S2GSeries)
WITH DISTINCT walk, startNode(walk) AS walker, endNode(walk) AS base
// Both are locked, as when the walk was written.
SET walker.name = walker.name, base.name = base.name
WITH walk, walker, base
CALL (walker, base) {
  MATCH (base)-[:HAS_GRAPH]->(:S2GGraph {primary: true})-[:HAS_PATTERN]->(from)
  MATCH (from)-[taken:TRAVERSED {series: walker.name}]->()
  DELETE taken
}
DELETE walk
