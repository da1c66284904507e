// For one series, a tag or all: when each was written, and whether its source may be contacted.
CYPHER 5
MATCH (s:S2GSeries)
WHERE ($series IS NULL OR s.name = $series) AND ($tag IS NULL OR $tag IN s.tags)
RETURN s.name AS name, s.writeTime AS writeTime, s.sourceAllowed AS allowed
ORDER BY name
