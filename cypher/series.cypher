// Every stored series, or those with one tag.
// :param {tag: null}
CYPHER 5
MATCH (s:S2GSeries)
WHERE $tag IS NULL OR $tag IN s.tags
RETURN s.name AS series, s.length AS length, s.channels AS channels, s.method AS method,
       s.window AS window, s.patterns AS patterns, s.transitions AS transitions,
       s.anomalies AS anomalies, s.tags AS tags, s.cluster AS cluster
ORDER BY series
