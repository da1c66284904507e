// How like a baseline a series is, and how much of its walk is θ-normal there. Needs s2g compare.
// :param {baseline: 'demo-healthy', series: 'demo-failing', theta: null}
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[walk:COMPARED_WITH]->(base:S2GSeries {name: $baseline})
MATCH (base)-[:HAS_GRAPH]->(g:Graph {primary: true})
MATCH (s)-[:HAS_GRAPH]->(own:S2GGraph) WHERE coalesce(own.view, 'shape') = 'shape'
WITH s, walk, base, g, own
ORDER BY own.channel <> g.channel, abs(own.window - g.window), own.index LIMIT 1
// A different shape, or a much larger one, can follow the same ring of patterns as the baseline.
// So the two series must also agree in fingerprint and in amplitude.
WITH walk, g, coalesce($theta, g.theta) AS theta,
     vector.similarity.euclidean(s.fingerprint, base.fingerprint) AS closeness,
     CASE WHEN own.amplitude = g.amplitude THEN 1.0
          ELSE 2 * own.amplitude * g.amplitude / (own.amplitude ^ 2 + g.amplitude ^ 2) END AS size
OPTIONAL MATCH (g)-[:HAS_PATTERN]->(from)-[taken:TRAVERSED {series: $series}]->(to)
OPTIONAL MATCH (from)-[step:NEXT]->(to)
WITH walk, theta, closeness, size, g.steps = 0 AND walk.steps = 0 AS idle,
     // The Bhattacharyya coefficient of the transitions' shares in the two walks.
     sum(sqrt(toFloat(step.weight) * taken.weight / (toFloat(g.steps) * walk.steps))) AS overlap,
     // A step counts for the points until the next, so a long stay off the graph counts in full.
     toFloat(sum(CASE WHEN coalesce(step.normality, 0) >= theta
                      THEN coalesce(taken.points, taken.weight) ELSE 0 END)) AS usual,
     sum(coalesce(taken.points, taken.weight)) AS all
WITH walk, theta, closeness, size, CASE WHEN idle THEN 1.0 ELSE overlap END AS overlap,
     CASE WHEN all > 0 THEN usual / all ELSE 0.0 END AS normal
// A new level or noise does not show on this graph, so where much is new, only the rest is normal.
WITH walk, theta, closeness, size, overlap,
     CASE WHEN walk.novel > 0.25 AND 1 - walk.novel < normal THEN 1 - walk.novel ELSE normal END AS normal
RETURN $baseline AS baseline, $series AS series, round(overlap * closeness * size, 9) AS similarity,
       round(overlap, 9) AS overlap, theta, round(normal, 9) AS normal_share,
       walk.unusual AS unusual_share, walk.known AS known_anomalies
