// Replace the episodes from the first of these on, and renew what follows from them.
CYPHER 5 replan=skip
MATCH (s:S2GSeries {name: $series})
WITH s, $episodes[0].properties.startPoint AS first,
     COLLECT { MATCH (s)-[:HAS_STATE]->(state:S2GState) RETURN state ORDER BY state.index } AS states
CALL (s, first) {
  MATCH (s)-[:HAS_EPISODE]->(e:S2GEpisode) WHERE e.startPoint > first
  DETACH DELETE e
}
// An episode that goes on keeps its node.
CALL (s, states) {
  UNWIND $episodes AS row
  WITH row, states[row.state] AS state
  MERGE (s)-[:HAS_EPISODE]->(e:Episode:S2GEpisode {startPoint: row.properties.startPoint})
  SET e += row.properties
  MERGE (e)-[:IN_STATE]->(state)
}
WITH s, first, states,
     COLLECT { MATCH (s)-[:HAS_EPISODE]->(e:S2GEpisode) RETURN e ORDER BY e.startPoint } AS episodes
CALL (episodes, first) {
  UNWIND range(1, size(episodes) - 1) AS i
  WITH episodes[i - 1] AS e, episodes[i] AS next WHERE next.startPoint >= first
  MERGE (e)-[:THEN]->(next)
}
CALL (s, states) {
  UNWIND states AS state
  MATCH (state)<-[:IN_STATE]-(e)
  WITH s, state, toFloat(sum(e.end - e.start)) / s.length AS share
  SET state.share = share, state.caption = state.name + ' · ' + toString(toInteger(round(100 * share))) + '%'
}
// An anomaly happens in the state that holds where it begins.
MATCH (s)-[:HAS_ANOMALY]->(a:S2GAnomaly)
OPTIONAL MATCH (a)-[old:DURING]->(former)
WITH a, old, former, episodes WHERE old IS NULL OR a.startPoint >= first
WITH a, old, former, [e IN episodes WHERE e.startPoint <= a.startPoint][-1] AS e
MATCH (e)-[:IN_STATE]->(state) WHERE former IS NULL OR state <> former
DELETE old
CREATE (a)-[:DURING]->(state)
