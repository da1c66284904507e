// Patterns of two series' primary graphs that have the same shape, the most visited first.
// :param {series: 'demo-failing', other: 'demo-healthy', correlation: 0.95, top: 10}
CYPHER 5
MATCH (:S2GSeries {name: $other})-[:HAS_GRAPH]->(:Graph {primary: true})-[:HAS_PATTERN]->(q)
WITH collect(q) AS theirs
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(:Graph {primary: true})-[:HAS_PATTERN]->(p)
CALL (p, theirs) {
  UNWIND theirs AS q
  // Shapes of windows under 32 points differ in length, so both are read at 32 places.
  WITH q, [i IN range(0, 31) | p.shape[i * size(p.shape) / 32]] AS ours,
       [i IN range(0, 31) | q.shape[i * size(q.shape) / 32]] AS other
  WITH q, reduce(sum = 0.0, i IN range(0, 31) | sum + ours[i] * other[i]) AS product,
       sqrt(reduce(sum = 0.0, v IN ours | sum + v * v)) *
       sqrt(reduce(sum = 0.0, v IN other | sum + v * v)) AS norms
  WHERE norms > 0
  RETURN q, product / norms AS correlation ORDER BY correlation DESC, q.id LIMIT 1
}
WITH p, q, correlation WHERE correlation >= $correlation
RETURN p.id AS pattern, q.id AS other_pattern, correlation, p.visits AS visits,
       q.visits AS other_visits
ORDER BY visits DESC, pattern
LIMIT $top
