// Replace the groups with $clusters, a map from name to group.
CYPHER 5
MATCH (s:S2GSeries)
WITH s, $clusters[s.name] AS cluster
WHERE coalesce(cluster, -1) <> coalesce(s.cluster, -1)
WITH s, cluster ORDER BY s.name
SET s.cluster = cluster
