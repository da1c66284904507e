// Draw an anomaly and the patterns on its path.
// :param {series: 'demo-failing', rank: 1}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(anomaly:S2GAnomaly {rank: $rank})
MATCH (anomaly)-[pass:PASSES]->(pattern)
WITH anomaly, pass, pattern ORDER BY pass.step
WITH anomaly, collect(pattern) AS path, collect(pass) AS passes
UNWIND [step IN range(1, size(path) - 1) WHERE passes[step].afterHole IS NULL] AS step
WITH DISTINCT anomaly, passes[0] AS entry, path[step - 1] AS from, path[step] AS to
MATCH (from)-[step:NEXT]->(to)
RETURN anomaly, entry, from, step, to
