// Drop the stored walks on a series' graph and, unless $keep_own, its own on others' graphs.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[walk:COMPARED_WITH]-(:S2GSeries)
WITH DISTINCT walk, startNode(walk) AS walker, endNode(walk) AS base
WHERE base.name = $series OR NOT $keep_own
// Both series are locked, as they were when the walk was written.
SET walker.revision = rand(), base.revision = rand()
WITH walk, walker, base
CALL (walker, base) {
  MATCH (base)-[:HAS_GRAPH]->(:S2GGraph {primary: true})-[:HAS_PATTERN]->(from)
  MATCH (from)-[taken:TRAVERSED {series: walker.name}]->()
  DELETE taken
}
DELETE walk
