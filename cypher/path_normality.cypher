// The normality of an anomaly's path at a query length, and the largest θ at which it is normal.
// :param {series: 'demo-failing', rank: 1, query_length: 75}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly {rank: $rank})
MATCH (a)-[pass:PASSES]->(pattern)
WITH pass, pattern ORDER BY pass.step
WITH collect(pattern) AS path, collect(pass) AS passes
UNWIND [step IN range(1, size(path) - 1) WHERE passes[step].afterHole IS NULL] AS step
WITH path[step - 1] AS from, path[step] AS to
OPTIONAL MATCH (from)-[next:NEXT]->(to)
WITH coalesce(next.weight, 0) * (from.degree - 1) AS normality
RETURN count(*) AS steps, toFloat(sum(normality)) / $query_length AS normality,
       avg(normality) AS mean, min(normality) AS weakest
