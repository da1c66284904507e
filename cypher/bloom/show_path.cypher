// Show its path
CYPHER 5
UNWIND $nodes AS id
MATCH (anomaly:S2GAnomaly WHERE elementId(anomaly) = id)-[pass:PASSES]->(pattern)
WITH anomaly, pass, pattern ORDER BY pass.step
WITH anomaly, collect(pattern) AS path, collect(pass) AS passes
UNWIND [step IN range(1, size(path) - 1) WHERE passes[step].afterHole IS NULL] AS step
WITH DISTINCT anomaly, passes[0] AS entry, path[step - 1] AS from, path[step] AS to
MATCH (from)-[step:NEXT]->(to)
RETURN anomaly, entry, from, step, to
