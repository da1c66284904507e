// The store's format version, if the database has been used.
CYPHER 5
MATCH (store:S2GStore)
RETURN store.format AS format
