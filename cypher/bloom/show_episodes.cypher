// Show its episodes
CYPHER 5
UNWIND $nodes AS id
MATCH path = (state:S2GState WHERE elementId(state) = id)<-[:IN_STATE]-(:S2GEpisode)
RETURN path LIMIT 200
