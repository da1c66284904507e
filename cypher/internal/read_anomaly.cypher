// Which graph raised the anomaly of a rank, if it is stored.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly {rank: $rank})
RETURN a.channel AS channel, a.window AS window
