// Draw an anomaly and the patterns on its path, with the normal ring that it leaves.
// :param {series: 'demo-failing', rank: 1}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(anomaly:S2GAnomaly {rank: $rank})
MATCH (anomaly)-[pass:PASSES]->(pattern)<-[:HAS_PATTERN]-(g:S2GGraph)
WITH anomaly, g, pass, pattern ORDER BY pass.step
WITH anomaly, g, collect(pattern) AS path, collect(pass) AS passes
CALL (path, passes) {
  UNWIND [i IN range(1, size(path) - 1) WHERE passes[i].afterHole IS NULL] AS i
  WITH DISTINCT path[i - 1] AS from, path[i] AS to
  MATCH (from)-[step:NEXT]->(to)
  RETURN collect(step) AS steps
}
// The ring follows the heaviest transitions among common patterns, from the most visited until it
// loops, for at most 100 steps. A turn back to one of the last 8 patterns is jitter, and not taken.
WITH anomaly, g, path, passes, steps, reduce(round = COLLECT {
  MATCH (g)-[:HAS_PATTERN]->(p:!Rare) RETURN p ORDER BY p.visits DESC, p.id LIMIT 1
}, i IN range(1, 100) | CASE WHEN round[-1] IN round[..-1] THEN round ELSE round + COLLECT {
  WITH round[-1] AS p
  MATCH (p)-[step:NEXT]->(next:!Rare) WHERE NOT next IN round[-8..]
  RETURN next ORDER BY step.weight DESC, next.id LIMIT 1
} END) AS round
WITH anomaly, passes[0] AS entry, steps, COLLECT {
  UNWIND range(0, size(round) - 1) AS i
  WITH round[i] AS p, round[i + 1] AS after
  MATCH usual = (p)-[step:NEXT]->(next) WHERE next = after OR (next IN round AND step.normality >= g.theta)
  RETURN DISTINCT usual
} + COLLECT {
  // A path that never touches the ring is joined to it by the fewest transitions.
  UNWIND CASE WHEN none(p IN path WHERE p IN round) THEN round END AS p
  WITH p, path[0] AS first
  MATCH way = shortestPath((p)-[:NEXT*..30]-(first))
  RETURN way ORDER BY length(way), p.visits DESC LIMIT 1
} AS ring
// The path and the ring are listed side by side. If the ring is longer, the path's last step repeats.
UNWIND range(0, CASE WHEN size(steps) > size(ring) THEN size(steps) ELSE size(ring) END - 1) AS i
WITH anomaly, entry, coalesce(steps[i], steps[-1]) AS step, ring[i] AS ring
RETURN anomaly, entry, startNode(step) AS from, step, endNode(step) AS to, ring
