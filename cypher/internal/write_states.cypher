// Give a series its states, and each state the patterns that it uses.
CYPHER 5 replan=skip
MATCH (s:S2GSeries {name: $series})
UNWIND $states AS row
CREATE (s)-[:HAS_STATE]->(state:State:S2GState)
SET state = row.properties
WITH s, state, row
UNWIND row.uses AS use
WITH s, use[0] AS index, collect({state: state, id: use[1], share: use[2]}) AS uses
CALL (s, index) {
  MATCH (s)-[:HAS_GRAPH]->(:S2GGraph {index: index})-[:HAS_PATTERN]->(p)
  WITH p ORDER BY p.id
  RETURN collect(p) AS patterns
}
UNWIND uses AS use
WITH use.state AS state, patterns[use.id] AS p, use.share AS share
CREATE (state)-[:USES {share: share}]->(p)
