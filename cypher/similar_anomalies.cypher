// The anomalies, in any series, that look most like this one.
// :param {series: 'demo-failing', rank: 1, top: 10}
CYPHER 5
// The index is approximate, so it is asked for 200 more, which are then ranked exactly. It
// allocates memory for as many as it is asked for, so the request is capped at what is stored.
MATCH (stored:S2GAnomaly)
WITH count(stored) + 1 AS most
WITH CASE WHEN $top + 200 < most THEN $top + 200 ELSE most END AS asked
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly {rank: $rank})
CALL db.index.vector.queryNodes('s2g_signature', asked, a.signature) YIELD node
WITH a, node, vector.similarity.euclidean(a.signature, node.signature) AS closeness
WHERE node <> a
MATCH (s:S2GSeries)-[:HAS_ANOMALY|HAD_ANOMALY]->(node)
WITH s, node, closeness ORDER BY closeness DESC, s.name, node.rank LIMIT $top
OPTIONAL MATCH (node)-[:LABELLED]->(label:S2GLabel)
RETURN s.name AS series, node.rank AS rank, closeness, node.start AS start, node.end AS end,
       node.startTime AS start_time, node.score AS score, node.significant AS significant,
       label.name AS label, node.shape AS shape, node.why AS why
ORDER BY closeness DESC, series, rank
