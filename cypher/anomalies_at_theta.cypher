// The stretches that leave the θ-normality subgraph for longer than chance does, on any graph.
// :param {series: 'demo-failing', theta: null}
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_GRAPH]->(primary:S2GGraph {primary: true})
// $theta holds for the primary graph, and every other graph's own θ moves in proportion.
WITH s, coalesce(toFloat($theta) / primary.theta, 1.0) AS factor
MATCH (s)-[:HAS_GRAPH]->(g:S2GGraph)
CALL (g, factor) {
  CALL (g) {
    MATCH (g)-[:HAS_PATTERN]->(from)-[step:NEXT]->(to)
    RETURN from.id * g.patterns + to.id AS key, step.weight * (from.degree - 1) AS normality,
           null AS excursion
    UNION ALL
    UNWIND range(0, size(g.excursionSteps) - 1) AS i
    RETURN g.excursionSteps[i] AS key, 0.5 AS normality, g.excursionOfStep[i] AS excursion
  }
  WITH key, max(normality) AS normality, collect(excursion) AS takers, factor * g.theta AS theta
  WHERE normality < theta
  UNWIND takers AS excursion
  WITH excursion, sum(log(theta / normality)) AS depth
  WHERE depth > g.chanceDepth
  RETURN g.excursionStarts[excursion] AS start, g.excursionEnds[excursion] AS end, depth
}
WITH s, start, end, depth, g ORDER BY start
WITH s, collect({start: start, end: end, depth: depth, channel: g.channel, window: g.window}) AS all
// Excursions that overlap are one stretch, which is named after the deepest.
UNWIND reduce(merged = [], next IN all |
  CASE WHEN size(merged) = 0 OR next.start > merged[-1].end
       THEN merged + {start: next.start, end: next.end, deepest: next}
       ELSE merged[..-1] + {
         start: merged[-1].start,
         end: CASE WHEN next.end > merged[-1].end THEN next.end ELSE merged[-1].end END,
         deepest: CASE WHEN next.depth > merged[-1].deepest.depth THEN next
                       ELSE merged[-1].deepest END
       } END) AS stretch
RETURN stretch.start AS start, stretch.end AS end, stretch.deepest.depth AS depth,
       stretch.deepest.channel AS channel, stretch.deepest.window AS window,
       COLLECT {
         MATCH (s)-[:HAS_ANOMALY]->(a:S2GAnomaly {significant: true})
         WHERE a.start < stretch.end AND stretch.start < a.end
         RETURN a.rank AS rank ORDER BY rank
       } AS anomalies
ORDER BY depth DESC, start
