// Give a series of several channels a node for each, and the ties between them.
CYPHER 5 replan=skip
MATCH (s:S2GSeries {name: $series})
UNWIND $channels AS channel
CREATE (s)-[:HAS_CHANNEL]->(c:Channel:S2GChannel)
SET c = channel.properties
WITH collect(c) AS nodes
UNWIND $channels AS channel
UNWIND channel.ties AS tie
WITH nodes[channel.properties.index] AS c, nodes[tie.partner] AS partner, tie
CREATE (c)-[:MOVES_WITH {gain: tie.gain, lag: tie.lag}]->(partner)
