// Mark the store's constraints and indexes as those of this release.
CYPHER 5
MATCH (store:S2GStore)
SET store.schemaDigest = $digest
