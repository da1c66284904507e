// Draw the first 200 episodes of a series in order, with their states.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_EPISODE]->(episode:S2GEpisode)
WITH episode ORDER BY episode.start LIMIT 200
MATCH path = (:S2GState)<-[:IN_STATE]-(episode)<-[:THEN*0..1]-()
RETURN path
