// Give a state another name.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_STATE]->(state:S2GState {name: $state})
SET state.caption = $name + substring(state.caption, size(state.name)), state.name = $name
