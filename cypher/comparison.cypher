// How like a baseline a series is, and how much of its walk is θ-normal there. Needs s2g compare.
// :param {baseline: 'demo-healthy', series: 'demo-failing', theta: null}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[walk:COMPARED_WITH]->(base:S2GSeries {name: $baseline})
MATCH (base)-[:HAS_GRAPH]->(g:Graph {primary: true})
WITH walk, base, g, coalesce($theta, g.theta) AS theta
OPTIONAL MATCH (g)-[:HAS_PATTERN]->(from)-[taken:TRAVERSED {series: $series}]->(to)
OPTIONAL MATCH (from)-[step:NEXT]->(to)
WITH walk, theta, toFloat(base.unusualPoints) / base.points AS usually,
     // The Bhattacharyya coefficient of the two walks' shares.
     sum(sqrt(toFloat(step.weight) / g.steps * taken.weight / walk.steps)) AS overlap,
     sum(CASE WHEN coalesce(step.normality, 0) >= theta
              THEN toFloat(taken.weight) / walk.steps ELSE 0.0 END) AS normal,
     g.steps = 0 AND walk.steps = 0 AS idle
// A foreign shape can follow the same ring of patterns, so the scores must agree as well.
WITH walk, theta, normal, CASE WHEN idle THEN 1.0 ELSE overlap END *
     (sqrt((1 - usually) * (1 - walk.unusual)) + sqrt(usually * walk.unusual)) AS similarity
RETURN $baseline AS baseline, $series AS series, round(similarity, 12) AS similarity, theta,
       round(normal, 12) AS normal_share, walk.unusual AS unusual_share
