// The digest of the constraints and indexes that the store was last given.
CYPHER 5
OPTIONAL MATCH (store:S2GStore)
RETURN store.schemaDigest AS digest
