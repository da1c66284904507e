// For one series, a tag or all: how many have no times, which have no zone, and the latest time.
CYPHER 5
MATCH (s:S2GSeries)
WHERE ($series IS NULL OR s.name = $series) AND ($tag IS NULL OR $tag IN s.tags)
RETURN count(s) AS count, count(CASE WHEN NOT s.timed THEN 1 END) AS untimed,
       collect(CASE WHEN NOT s.zoned THEN s.name END) AS unzoned, max(s.endTime) AS latest
