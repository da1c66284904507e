// Write what changed of a series' graphs, and add or remove transitions.
// Labels and captions are those of write_series.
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
      p.dwell = row[5], p.firstPoint = row[6], p.lastPoint = row[7],
      p.visitRows = row[9], p.visitTimes = row[10],
      p.caption = CASE WHEN row[5] IS NOT NULL AND row[0] = graph.properties.patterns - 1
                       THEN 'unmatched' ELSE toString(row[0]) END + ' · ' + toString(row[1]) + '×'
  FOREACH (rare IN CASE WHEN row[8] THEN [p] END | SET rare:Rare)
  FOREACH (common IN CASE WHEN NOT row[8] THEN [p] END | REMOVE common:Rare)
}
CALL (graph, patterns) {
  UNWIND graph.gone AS row
  WITH patterns[row[0]] AS from, patterns[row[1]] AS to
  MATCH (from)-[step:NEXT]->(to)
  DELETE step
}
UNWIND graph.transitions AS row
WITH patterns[row[0]] AS from, patterns[row[1]] AS to, row,
     CASE WHEN row[3] < graph.properties.theta THEN 'rare ' ELSE '' END AS rarity
MERGE (from)-[step:NEXT]->(to)
SET step.weight = row[2], step.normality = row[3], step.caption = rarity + toString(row[2]) + '×'
