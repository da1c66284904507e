// The series most like this one.
// :param {series: 'demo-failing', top: 10}
CYPHER 5
// The index allocates memory for as many as it is asked for, so the request is capped at what is
// stored.
MATCH (stored:S2GSeries)
WITH count(stored) + 1 AS most
WITH CASE WHEN $top + 100 < most THEN $top + 100 ELSE most END AS asked
MATCH (s:S2GSeries {name: $series})
// The index is approximate, so ask it for many and rank them exactly.
CALL db.index.vector.queryNodes('s2g_fingerprint', asked, s.fingerprint) YIELD node
WITH s, node WHERE node <> s
RETURN node.name AS series,
       vector.similarity.euclidean(s.fingerprint, node.fingerprint) AS closeness,
       node.tags AS tags
ORDER BY closeness DESC, series
LIMIT $top
