// The series most like this one.
// :param {series: 'demo-failing', top: 10}
CYPHER 5
MATCH (s:S2GSeries {name: $series})
// The index is approximate, so ask it for many and rank them exactly.
CALL db.index.vector.queryNodes('s2g_fingerprint', $top + 100, s.fingerprint) YIELD node
WITH s, node WHERE node <> s
RETURN node.name AS series,
       vector.similarity.euclidean(s.fingerprint, node.fingerprint) AS closeness,
       node.tags AS tags
ORDER BY closeness DESC, series
LIMIT $top
