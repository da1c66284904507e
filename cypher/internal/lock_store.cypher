// Keep out others who would upgrade the store, and name the series that have labels.
CYPHER 5
MATCH (store:S2GStore)
SET store.name = store.name
RETURN store.signatureSize AS size, store.schemaDigest AS digest,
       COLLECT {
         MATCH (s:S2GSeries)-[:HAS_ANOMALY|HAD_ANOMALY]->()-[:LABELLED]->(:S2GLabel)
         RETURN DISTINCT s.name
       } AS labelled
