// Some names, from which to suggest one for a misspelling.
CYPHER 5
MATCH (s:S2GSeries)
WHERE s.name STARTS WITH $prefix
RETURN s.name AS name LIMIT 1000
