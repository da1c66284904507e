// Link anomalies to the channels that are most to blame, and to the ties that they broke.
CYPHER 5 replan=skip
MATCH (s:S2GSeries {name: $series})-[:HAS_CHANNEL]->(c:S2GChannel)
WITH s, collect(c) AS channels
MATCH (s)-[:HAS_ANOMALY]->(a:S2GAnomaly)
WITH a, channels, $ties[toString(a.rank)] AS ties
WHERE ties IS NOT NULL
CALL (a, channels) {
  UNWIND range(0, size(a.channels[..$most]) - 1) AS place
  WITH place, head([c IN channels WHERE c.name = a.channels[place]]) AS c
  CREATE (a)-[:BLAMES {rank: place + 1}]->(c)
}
UNWIND range(0, size(ties) - 1) AS place
WITH a, place, ties[place][1] AS partner, head([c IN channels WHERE c.name = ties[place][0]]) AS c
CREATE (a)-[:BROKE {rank: place + 1, partner: partner}]->(c)
