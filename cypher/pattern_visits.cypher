// When a pattern was visited, or the rare path of the anomaly of $rank; with neither, each pattern.
// :param {series: 'demo-failing', pattern: null, rank: null, window: null, channel: null}
CYPHER 5
MATCH (s:S2GSeries {name: $series})
OPTIONAL MATCH (s)-[:HAS_ANOMALY]->(a:S2GAnomaly {rank: $rank})
WITH s, a WHERE $rank IS NULL OR a IS NOT NULL
// The graph is the anomaly's, or the one of $window and $channel, or else the primary one.
CALL (s, a) {
  MATCH (s)-[:HAS_GRAPH]->(primary:S2GGraph {primary: true})
  WITH coalesce(a.channel, toString($channel), primary.channel) AS channel
  WITH channel, coalesce(a.window, $window, [(s)-[:HAS_CHANNEL]->(c {name: channel}) | c.window][0],
                         s.window) AS window
  MATCH (s)-[:HAS_GRAPH]->(g:S2GGraph {channel: channel, window: window})
  RETURN g
}
CALL (g, a) {
  MATCH (g)-[:HAS_PATTERN]->(p:S2GPattern)
  WHERE p.id = $pattern OR ($pattern IS NULL AND (a IS NULL OR EXISTS { (a)-[:PASSES]->(p) }))
  WITH p ORDER BY p.visits, p.id
  // Every strange shape is at the unmatched pattern, so it stands for a path only if nothing else does.
  WITH collect(p) AS all, collect(CASE WHEN p:Rare THEN p END) AS rare
  WITH all, rare, [p IN rare WHERE p.dwell IS NULL OR p.id < g.patterns - 1] AS shaped
  RETURN CASE WHEN a IS NULL THEN all WHEN size(shaped) > 0 THEN shaped
              WHEN size(rare) > 0 THEN rare ELSE all[..1] END AS chosen
}
UNWIND chosen AS p
UNWIND range(0, size(p.visitRows) / 3 - 1) AS i
// In a file that has its newest row first, a range's first row is its highest.
WITH s, g, a, size(chosen) AS asked, p, i, p.visitRows[3 * i] AS first, p.visitRows[3 * i + 1] AS last
WITH s, g, a, asked, {
       pattern: p.id, visits: p.visitRows[3 * i + 2],
       start: CASE WHEN first < last THEN first ELSE last END,
       end: CASE WHEN first < last THEN last ELSE first END + 1,
       since: p.visitTimes[2 * i], until: p.visitTimes[2 * i + 1]
     } AS range
ORDER BY range.start, range.pattern
// The ranges of a path are one occasion if they lie within a window, or within its own length.
WITH s, g, a, asked, collect(range) AS ranges,
     CASE WHEN a.end - a.start > g.window THEN a.end - a.start ELSE g.window END AS reach
UNWIND CASE WHEN a IS NULL THEN [range IN ranges | {parts: [range]}]
  ELSE reduce(merged = [], next IN ranges |
    CASE WHEN size(merged) = 0 OR next.start > merged[-1].end + reach
         THEN merged + {end: next.end, parts: [next]}
         ELSE merged[..-1] + {
           end: CASE WHEN next.end > merged[-1].end THEN next.end ELSE merged[-1].end END,
           parts: merged[-1].parts + next
         } END) END AS occasion
CALL (occasion) {
  UNWIND occasion.parts AS part
  RETURN min(part.start) AS start, max(part.end) AS end, min(part.since) AS since,
         max(part.until) AS until, sum(part.visits) AS visits, max(part.visits) = 1 AS exact,
         collect(DISTINCT part.pattern) AS patterns
}
WITH s, g, a, asked, start, end, visits, exact, patterns,
     [time IN [since, until] | CASE WHEN time IS NOT NULL AND s.startTime IS NOT NULL THEN datetime({
       datetime: datetime({epochSeconds: 0}) + duration({nanoseconds: time}),
       timezone: s.startTime.timezone
     }) END] AS times
// A row that is not exact holds several visits: one at each of its ends, and the rest in between.
RETURN start, end, times[0] AS start_time, times[1] AS end_time, visits, exact, patterns,
       CASE WHEN a IS NOT NULL THEN toFloat(size(patterns)) / asked END AS path_share,
       CASE WHEN coalesce($rank, $pattern) IS NOT NULL THEN COLLECT {
         MATCH (s)-[:HAS_ANOMALY]->(other:S2GAnomaly {significant: true})
         WHERE other.start < end + g.window / 2 AND start - g.window / 2 < other.end
         RETURN other.rank AS rank ORDER BY rank
       } END AS anomalies, g.channel AS channel, g.window AS window
ORDER BY start_time, start, patterns
