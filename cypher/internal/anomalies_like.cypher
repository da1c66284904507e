// The stored anomalies that look most like one that is not stored.
CYPHER 5
// The index is approximate, so it is asked for 200 more, which are then ranked exactly. It
// allocates memory for as many as it is asked for, so the request is capped at what is stored.
MATCH (stored:S2GAnomaly)
WITH count(stored) + 1 AS most
WITH CASE WHEN $top + 200 < most THEN $top + 200 ELSE most END AS asked
MATCH (:S2GStore {signatureSize: size($signature)})
CALL db.index.vector.queryNodes('s2g_signature', asked, $signature) YIELD node
WITH node, vector.similarity.euclidean($signature, node.signature) AS closeness
MATCH (s:S2GSeries)-[:HAS_ANOMALY|HAD_ANOMALY]->(node)
WITH s, node, closeness ORDER BY closeness DESC, s.name, node.rank LIMIT $top
OPTIONAL MATCH (node)-[:LABELLED]->(label:S2GLabel)
RETURN s.name AS series, node.rank AS rank, closeness, node.start AS start, node.end AS end,
       node.startTime AS start_time, node.score AS score, node.significant AS significant,
       label.name AS label, node.shape AS shape, node.why AS why
ORDER BY closeness DESC, series, rank
