// Mark the store as holding series of $format, so that older releases refuse it.
CYPHER 5
MATCH (store:S2GStore)
WHERE store.format < $format
SET store.format = $format
