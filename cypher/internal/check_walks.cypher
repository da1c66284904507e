// For each walk stored on a series' graph: its length, and what its weights add up to.
CYPHER 5
MATCH (base:S2GSeries {name: $series})
CALL (base) {
  MATCH (base)-[:HAS_GRAPH]->(:S2GGraph)-[:HAS_PATTERN]->()-[taken:TRAVERSED]->()
  RETURN taken.series AS walker, taken.weight AS weight, 0 AS steps
  UNION ALL
  MATCH (s:S2GSeries)-[walk:COMPARED_WITH]->(base)
  RETURN s.name AS walker, 0 AS weight, walk.steps AS steps
}
RETURN walker, sum(weight) AS weights, sum(steps) AS steps
