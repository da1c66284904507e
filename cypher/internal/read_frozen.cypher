// The embeddings and score scales of a series.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_FROZEN]->(frozen:S2GFrozen)
RETURN frozen.data AS data
