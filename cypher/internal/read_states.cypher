// The states of a series, each with the patterns that it uses and its episodes.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_STATE]->(state:S2GState)
RETURN properties(state) AS properties,
       COLLECT {
         MATCH (state)-[use:USES]->(p:S2GPattern)<-[:HAS_PATTERN]-(g)
         RETURN [g.index, p.id, use.share] ORDER BY g.index, p.id
       } AS uses,
       COLLECT {
         MATCH (state)<-[:IN_STATE]-(e:S2GEpisode) RETURN properties(e) ORDER BY e.startPoint
       } AS episodes
ORDER BY state.index
