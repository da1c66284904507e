// Constraints and indexes, on labels that only this product uses.
CYPHER 5
CREATE CONSTRAINT s2g_store IF NOT EXISTS FOR (n:S2GStore) REQUIRE n.name IS UNIQUE;
CYPHER 5
CREATE CONSTRAINT s2g_series IF NOT EXISTS FOR (n:S2GSeries) REQUIRE n.name IS UNIQUE;
CYPHER 5
CREATE CONSTRAINT s2g_label IF NOT EXISTS FOR (n:S2GLabel) REQUIRE n.name IS UNIQUE;
CYPHER 5
CREATE INDEX s2g_anomaly_time IF NOT EXISTS FOR (n:S2GAnomaly) ON n.endTime;
CYPHER 5
CREATE FULLTEXT INDEX s2g_words IF NOT EXISTS FOR (n:S2GGraph) ON EACH [n.words]
OPTIONS {indexConfig: {`fulltext.analyzer`: 'whitespace'}};
CYPHER 5
CREATE VECTOR INDEX s2g_fingerprint IF NOT EXISTS FOR (n:S2GSeries) ON n.fingerprint
OPTIONS {indexConfig: {
  `vector.dimensions`: $fingerprint_size,
  `vector.similarity_function`: 'euclidean',
  `vector.quantization.enabled`: false
}};
CYPHER 5
CREATE VECTOR INDEX s2g_signature IF NOT EXISTS FOR (n:S2GAnomaly) ON n.signature
OPTIONS {indexConfig: {
  `vector.dimensions`: $signature_size,
  `vector.similarity_function`: 'euclidean',
  `vector.quantization.enabled`: false
}};
CYPHER 5
CREATE VECTOR INDEX s2g_labelled IF NOT EXISTS FOR (n:S2GLabelled) ON n.signature
OPTIONS {indexConfig: {
  `vector.dimensions`: $signature_size,
  `vector.similarity_function`: 'euclidean',
  `vector.quantization.enabled`: false
}}
