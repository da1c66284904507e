// What a series normally does: its states, in the order in which they first held.
// :param {series: 'demo-failing'}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_STATE]->(state:S2GState)
WITH state ORDER BY state.index
RETURN state.name AS state, state.share AS share, COUNT { (state)<-[:IN_STATE]-() } AS episodes,
       state.sentence AS sentence, state.motifStart AS motif_start, state.motifEnd AS motif_end,
       state.shape AS shape
