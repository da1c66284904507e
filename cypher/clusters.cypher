// The groups that s2g cluster last found. Group 0 holds the odd ones out.
// :param {}
CYPHER 5
MATCH (s:S2GSeries)
WHERE s.cluster IS NOT NULL
WITH s ORDER BY s.name
RETURN s.cluster AS cluster, count(s) AS size, collect(s.name) AS series
ORDER BY cluster
