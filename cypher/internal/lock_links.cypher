// Wait for whoever is changing links, and keep others out until the transaction ends.
CYPHER 5
MATCH (store:S2GStore)
SET store.name = store.name
