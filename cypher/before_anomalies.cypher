// In which state a series' anomalies happen, and what usually comes before them.
// :param {series: 'demo-failing'}
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:S2GGraph {primary: true})
MATCH (s)-[:HAS_STATE]->(state:S2GState)
WITH s, g, state, COLLECT {
  MATCH (state)<-[:DURING]-(a:Listed) WHERE NOT EXISTS { (a)<-[:MUTES]-() }
  RETURN a ORDER BY a.rank
} AS own
CALL (state, own) {
  UNWIND own AS a
  MATCH (state)<-[:IN_STATE]-(e) WHERE e.start <= a.start < e.end
  OPTIONAL MATCH (e)<-[:THEN]-()-[:IN_STATE]->(former)
  WITH former.name AS former, collect(a.start - e.start) AS waits ORDER BY size(waits) DESC, former
  WITH collect(former)[0] AS former, reduce(all = [], each IN collect(waits) | all + each) AS waits
  RETURN former, COLLECT { UNWIND waits AS wait RETURN wait ORDER BY wait }[size(waits) / 2] AS wait
}
// A pattern is listed if it comes before anomalies twice as often as before other stretches.
CALL (s, g, state, own) {
  UNWIND own AS a
  UNWIND a.patternsBefore AS id
  WITH id, count(*) AS count
  MATCH (g)-[:HAS_PATTERN]->(p:S2GPattern {id: id})
  WITH id, count, toFloat(count) / size(own) AS share,
       toFloat(p.visits) * (g.window + coalesce(p.dwell, 0)) / s.points / state.share AS usual
  WHERE share > 2 * usual AND (count > 1 OR size(own) = 1)
  WITH id, share, usual ORDER BY share - usual DESC, id LIMIT 3
  RETURN collect({pattern: id, share: round(share, 2), usual: round(usual, 2)}) AS patterns
}
WITH state, own, former, wait, patterns ORDER BY size(own) DESC, state.index
RETURN state.name AS state, size(own) AS anomalies, state.share AS time_share,
       former AS previous_state, wait AS rows_into_episode, patterns AS patterns_before,
       [a IN own[..10] | a.rank] AS ranks, state.sentence AS sentence
