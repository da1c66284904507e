// Write the counts that an append changed, and add or remove transitions.
CYPHER 5
UNWIND $graphs AS graph
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:S2GGraph {index: graph.properties.index})
SET g += graph.properties
WITH g, graph
CALL (g) {
  MATCH (g)-[:HAS_PATTERN]->(p:S2GPattern)
  WITH p ORDER BY p.id
  RETURN collect(p) AS patterns
}
CALL (graph, patterns) {
  UNWIND graph.patterns AS row
  WITH patterns[row[0]] AS p, row
  SET p.visits = row[1], p.degree = row[2], p.inDegree = row[3], p.outDegree = row[4],
      p.dwell = row[5], p.firstPoint = row[6], p.lastPoint = row[7]
}
CALL (graph, patterns) {
  UNWIND graph.gone AS row
  WITH patterns[row[0]] AS from, patterns[row[1]] AS to
  MATCH (from)-[step:NEXT]->(to)
  DELETE step
}
UNWIND graph.transitions AS row
WITH patterns[row[0]] AS from, patterns[row[1]] AS to, row
MERGE (from)-[step:NEXT]->(to)
SET step.weight = row[2], step.normality = row[3]
