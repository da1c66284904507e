// Those of these series that an older release wrote. Format 1 left no number on a series.
CYPHER 5
UNWIND $names AS name
MATCH (s:S2GSeries {name: name})
WHERE coalesce(s.format, 1) < $format
RETURN DISTINCT s.name AS name, s.method AS method ORDER BY name
