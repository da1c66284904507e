// Each transition's share of two compared walks, the most changed first. Needs s2g compare.
// :param {baseline: 'demo-healthy', series: 'demo-failing'}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[walk:COMPARED_WITH]->(base:S2GSeries {name: $baseline})
MATCH (base)-[:HAS_GRAPH]->(g:Graph {primary: true})-[:HAS_PATTERN]->(from)
MATCH (from)-[step:NEXT|TRAVERSED]->(to)
WHERE step:NEXT OR step.series = $series
WITH from, to, min(step.first) AS first,
     sum(CASE WHEN step:NEXT THEN step.weight ELSE 0 END) AS baseline_weight,
     sum(CASE WHEN step:TRAVERSED THEN step.weight ELSE 0 END) AS weight,
     sum(CASE WHEN step:NEXT THEN -step.weight / toFloat(g.steps)
              ELSE step.weight / toFloat(walk.steps) END) AS change
RETURN from.id AS source, to.id AS target,
       CASE WHEN weight = 0 THEN 'baseline' WHEN baseline_weight = 0 THEN 'series'
            ELSE 'both' END AS walked_by,
       baseline_weight, weight, change, first
ORDER BY abs(change) DESC, source, target
