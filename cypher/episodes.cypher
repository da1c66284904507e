// When each state of a series held. The episodes cover all of its rows.
// :param {series: 'demo-failing'}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_EPISODE]->(e:S2GEpisode)-[:IN_STATE]->(state)
RETURN e.start AS start, e.end AS end, state.name AS state, e.startTime AS start_time,
       e.endTime AS end_time, state.sentence AS sentence, state.motifStart AS motif_start,
       state.motifEnd AS motif_end
ORDER BY start
