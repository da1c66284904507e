// Follows a query that has a column of anomalies, and draws those with the links between them.
UNWIND anomalies AS member
MATCH (s:S2GSeries {name: member.series})
// A member without a rank stands for the state that it names, or else for its series.
OPTIONAL MATCH (s)-[:HAS_ANOMALY]->(a:S2GAnomaly {rank: member.rank})
OPTIONAL MATCH (s)-[:HAS_STATE]->(state:S2GState {name: member.state})
WITH collect(DISTINCT coalesce(a, state, s))[..500] AS members
UNWIND members AS node
MATCH path = (:S2GSeries)-[:HAS_ANOMALY|HAS_STATE*0..1]->(node)
             -[:LABELLED|RESEMBLES|BEGINS_WITH*0..1]->(other)
WHERE other:S2GLabel OR other IN members
RETURN path
