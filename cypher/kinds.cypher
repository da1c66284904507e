// The anomalies of a series, a tag or all in kinds, the commonest first, each with an example.
// :param {series: null, tag: null, closeness: 0.5}
CYPHER 5
MATCH (s:S2GSeries)-[:HAS_ANOMALY]->(a:S2GAnomaly {significant: true})
WHERE ($series IS NULL OR s.name = $series) AND ($tag IS NULL OR $tag IN s.tags)
  AND NOT EXISTS { (a)<-[:MUTES]-() }
WITH s, a ORDER BY a.score DESC, s.name, a.rank
// Across all series, the profile is appended to the signature, so the series must be alike too.
WITH collect({series: s.name, anomaly: a, vector: CASE WHEN coalesce($series, $tag) IS NULL
     THEN a.signature + coalesce(s.profile, [i IN range(1, 64) | 0.0]) ELSE a.signature END}) AS rows
WITH rows, [i IN range(0, size(rows) - 1, size(rows) / 200 + 1) | rows[i].vector] AS sample
// This is leader clustering. Anomalies are taken in order of their closeness to a sample of at most
// 200, and each that is close to no example so far becomes one, up to 200 examples.
WITH rows, COLLECT {
  UNWIND rows AS row
  WITH row, [other IN sample | vector.similarity.euclidean(row.vector, other)] AS near
  RETURN row ORDER BY reduce(sum = 0.0, c IN near | sum + CASE WHEN c >= $closeness THEN c ELSE 0 END) DESC,
             row.anomaly.score DESC, row.series, row.anomaly.rank
} AS typical
WITH rows, reduce(chosen = [], row IN typical | CASE
  WHEN size(chosen) >= 200
    OR any(e IN chosen WHERE vector.similarity.euclidean(row.vector, e.vector) >= $closeness)
  THEN chosen ELSE chosen + row END) AS examples
UNWIND rows AS row
WITH row, reduce(best = {example: row, closeness: $closeness},
  e IN [e IN examples | {example: e, closeness: vector.similarity.euclidean(row.vector, e.vector)}] |
  CASE WHEN e.closeness >= best.closeness THEN e ELSE best END).example AS example
WITH example.series AS series, example.anomaly AS a, count(*) AS count,
     collect({series: row.series, rank: row.anomaly.rank}) AS anomalies
ORDER BY count DESC, a.score DESC, series, a.rank
WITH collect({series: series, a: a, anomalies: anomalies}) AS found
UNWIND range(1, size(found)) AS kind
WITH kind, found[kind - 1].series AS series, found[kind - 1].a AS a,
     found[kind - 1].anomalies AS anomalies
RETURN kind, size(anomalies) AS count, series, a.rank AS rank, a.start AS start, a.end AS end,
       a.startTime AS start_time, a.endTime AS end_time, a.score AS score,
       head([(a)-[:LABELLED]->(label:S2GLabel) | label.name]) AS label, a.shape AS shape,
       a.why AS why, anomalies
ORDER BY kind
