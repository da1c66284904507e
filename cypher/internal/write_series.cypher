// Give an empty series its properties, its frozen arrays and its graphs.
// Rows are lists, in the order of PatternRow and TransitionRow in store/records.py.
CYPHER 5 replan=skip
MATCH (s:S2GSeries {name: $series})
SET s += $properties
CREATE (s)-[:HAS_FROZEN]->(:S2GFrozen {data: $frozen})
WITH s
UNWIND $graphs AS graph
CREATE (s)-[:HAS_GRAPH]->(g:Graph:S2GGraph)
SET g = graph.properties
WITH g, graph
CALL (g, graph) {
  UNWIND graph.patterns AS row
  CREATE (g)-[:HAS_PATTERN]->(p:Pattern:S2GPattern {
    id: row[0], visits: row[1], degree: row[2], inDegree: row[3], outDegree: row[4],
    angle: row[5], radius: row[6], x: row[7], y: row[8], shape: row[9],
    dwell: row[10], firstPoint: row[11], lastPoint: row[12],
    visitRows: row[14], visitTimes: row[15],
    caption: CASE WHEN row[10] IS NOT NULL AND row[0] = graph.properties.patterns - 1
                  THEN 'unmatched' ELSE toString(row[0]) END + ' · ' + toString(row[1]) + '×'
  })
  FOREACH (rare IN CASE WHEN row[13] THEN [p] END | SET rare:Rare)
  RETURN collect(p) AS patterns
}
UNWIND graph.transitions AS row
WITH patterns[row[0]] AS from, patterns[row[1]] AS to, row[2] AS weight, row[3] AS normality,
     CASE WHEN row[3] < graph.properties.theta THEN 'rare ' ELSE '' END AS rarity
CREATE (from)-[:NEXT {
  weight: weight, normality: normality, caption: rarity + toString(weight) + '×'
}]->(to)
