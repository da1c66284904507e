// Other series that have walked this anomaly's path, whether or not it is listed there.
// :param {series: 'demo-failing', rank: 1}
CYPHER 5
MATCH (own:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly {rank: $rank})
// A step or a peak is found anywhere, so both searches keep to series with a close fingerprint.
CALL (own, a) {
  // The index gives the graphs that share the rarest words. Their patterns are then compared.
  UNWIND a.pathWords AS words
  CALL db.index.fulltext.queryNodes('s2g_words', words, {limit: 500}) YIELD node AS g
  MATCH (s:S2GSeries)-[:HAS_GRAPH]->(g)
  WHERE s <> own AND vector.similarity.euclidean(own.fingerprint, s.fingerprint) >= 0.5
  WITH s, g LIMIT 50
  WITH s, g, [i IN range(0, size(a.pathRadii) - 1) | {
         index: i, shape: a.pathShapes[16 * i..16 * i + 16], least: 1 / (1 + a.pathRadii[i] ^ 2)
       }] AS windows
  MATCH (g)-[:HAS_PATTERN]->(p)
  WITH s, g, windows, p, p.shape AS shape WHERE p.visits > 0
  WITH s, g, windows, p, shape, sqrt(reduce(sum = 0.0, v IN shape | sum + v * v)) AS norm
  WHERE norm > 0
  WITH s, g, windows, p, [v IN shape | v / norm] AS unit
  UNWIND [w IN windows WHERE vector.similarity.euclidean(w.shape, unit) >= w.least | w.index] AS i
  WITH s, g, count(DISTINCT i) AS matched, collect(DISTINCT p) AS patterns
  WHERE matched >= 2
  RETURN s, g, toFloat(matched) / size(a.pathRadii) AS share, patterns, null AS other, null AS closeness
  UNION ALL
  // Noise never has the same shape twice, and a spike's depends on its phase. Signatures find those.
  CALL db.index.vector.queryNodes('s2g_signature', 200, a.signature) YIELD node AS other
  WITH other, vector.similarity.euclidean(a.signature, other.signature) AS closeness
  WHERE closeness >= 0.5
  MATCH (s:S2GSeries)-[:HAS_ANOMALY]->(other)
  WHERE s <> own AND vector.similarity.euclidean(own.fingerprint, s.fingerprint) >= 0.5
  RETURN s, null AS g, 0.0 AS share, [] AS patterns, other, closeness
}
WITH s, g, share, patterns, other, closeness ORDER BY share DESC, g.index, other.rank
WITH s, collect(g)[0] AS g, max(share) AS share, collect(patterns)[0] AS patterns,
     collect(other.rank) AS ranks, max(closeness) AS closeness
RETURN s.name AS series, share AS path_share, g.channel AS channel, g.window AS window,
       COLLECT { UNWIND patterns AS p RETURN p.id AS id ORDER BY id } AS patterns,
       reduce(most = null, p IN patterns | CASE WHEN most > p.visits THEN most ELSE p.visits END) AS visits,
       ranks AS anomalies, closeness
ORDER BY path_share + coalesce(closeness, 0) DESC, series
