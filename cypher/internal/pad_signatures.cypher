// Pad a batch of format 1 signatures to $size. Zeros keep their distances from each other, and the
// final 100 keeps them far from any new signature.
CYPHER 5
MATCH (a:S2GAnomaly)
WHERE size(a.signature) < $size
WITH a LIMIT 2000
SET a.signature = a.signature + [i IN range(size(a.signature) + 2, $size) | 0.0] + 100.0
RETURN count(a) AS padded
