// The size of the store's signatures, the digest of its indexes, and those of these series that an
// older release wrote.
// Format 1 stored neither signatureSize nor a series' format.
CYPHER 5 replan=skip
OPTIONAL MATCH (store:S2GStore)
RETURN store.signatureSize AS size, store.schemaDigest AS digest,
       COLLECT {
         UNWIND $names AS name
         MATCH (s:S2GSeries {name: name})
         WHERE coalesce(s.format, 1) < $format
         WITH DISTINCT s
         RETURN s {.name, .method} ORDER BY s.name
       } AS series
