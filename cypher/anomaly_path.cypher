// The steps of an anomaly's path. A step is rare below its graph's own θ.
// :param {series: 'demo-failing', rank: 1}
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly {rank: $rank})
MATCH (s)-[:HAS_GRAPH]->(g:Graph {channel: a.channel, window: a.window})
MATCH (a)-[pass:PASSES]->(pattern)
WITH g, pass, pattern ORDER BY pass.step
WITH g, collect(pattern) AS path, collect(pass) AS passes
UNWIND [step IN range(1, size(path) - 1) WHERE passes[step].afterHole IS NULL] AS step
WITH g, step, path[step - 1] AS from, path[step] AS to
OPTIONAL MATCH (from)-[next:NEXT]->(to)
WITH g, step, from, to, coalesce(next.weight, 0) AS weight, coalesce(next.normality, 0) AS normality
RETURN step, from.id AS source, to.id AS target, weight, from.degree AS degree, normality,
       normality < g.theta AS rare
ORDER BY step
