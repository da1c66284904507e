// Give the listed anomalies of some series the RESEMBLES links that they lack. One leads to the
// closest of better rank in the same series, and up to $most to the closest in other series.
CYPHER 5 replan=skip
UNWIND $names AS name
MATCH (s:S2GSeries {name: name})
WITH COLLECT { MATCH (s)-[:HAS_ANOMALY]->(a:Listed) RETURN a ORDER BY a.rank } AS own
UNWIND own AS a
WITH a, own, [(a)-[:RESEMBLES]->(b) | b] AS linked
WITH a, own, linked, $most - size([b IN linked WHERE NOT b IN own]) AS room
CALL (a, own, linked, room) {
  UNWIND CASE WHEN none(b IN linked WHERE b IN own) THEN own[..$compared] END AS b
  WITH b WHERE b.rank < a.rank
  RETURN b, vector.similarity.euclidean(a.signature, b.signature) AS closeness
  ORDER BY closeness DESC LIMIT 1
  UNION ALL
  // The series' own anomalies may come first in the index, so it is asked for as many more.
  UNWIND CASE WHEN room > 0 AND a.rank <= $searched THEN $candidates + size(own[..200]) END AS asked
  UNWIND COLLECT {
    CALL db.index.vector.queryNodes('s2g_signature', asked, a.signature) YIELD node, score
    WHERE node:Listed AND NOT node IN own + linked
    RETURN {node: node, score: score} ORDER BY score DESC
  }[..room] AS near
  RETURN near.node AS b, near.score AS closeness
}
WITH a, b, closeness WHERE closeness >= $closeness
MERGE (a)-[link:RESEMBLES]-(b)
ON CREATE SET link.closeness = round(closeness, 2)
