// What changed between two stretches of one length. By default, the last week and the one before.
// :param {series: 'demo-failing', since: null, until: null, earlier: null}
CYPHER 5
// The later stretch runs from $since up to $until, and the earlier one begins at $earlier. They are
// all rows, or all times. Below, both are numbers: rows, or else seconds since 1970.
MATCH (s:S2GSeries {name: $series})
WITH s, coalesce($since, $until, $earlier) AS given
WITH s, CASE WHEN given IS NULL THEN s.startTime IS NOT NULL ELSE NOT given IS :: INTEGER END AS timed
WHERE NOT timed OR s.startTime IS NOT NULL
WITH s, timed, [each IN [$since, $until, $earlier] | CASE
       WHEN each IS NULL OR NOT timed THEN each
       ELSE datetime(replace(toString(each), ' ', 'T')).epochMillis / 1e3 END] AS given,
     CASE WHEN timed THEN s.startTime.epochMillis / 1e3 ELSE 0 END AS first,
     CASE WHEN timed THEN s.endTime.epochMillis / 1e3 + coalesce(s.step, 0) / 1e9
          ELSE s.length END AS last
WITH s, timed, given, first, last, coalesce(given[1], last) AS until
// A series of less than two weeks, or one without times, is split in halves.
WITH s, timed, given, first, last, until, coalesce(given[0], until - CASE
       WHEN timed AND until - first > 2 * 604800 THEN 604800 ELSE (until - first) / 2 END) AS since
WITH s, timed, first, last, since, until, coalesce(given[2], 2 * since - until) AS earlier
WITH s, timed, [span IN [[earlier, earlier + until - since], [since, until]] | [
       CASE WHEN span[0] > first THEN span[0] ELSE first END,
       CASE WHEN span[1] < last THEN span[1] ELSE last END
     ]] AS spans, toFloat(last - first) / s.points AS perPoint
WHERE all(span IN spans WHERE span[0] < span[1])
// Each thing is given as pieces: where one begins and ends, and how much time it holds in between.
// A single visit gives -1 for that, since it holds all of it.
CALL (s, timed, spans, perPoint) {
  MATCH (s)-[:HAS_ANOMALY]->(a:S2GAnomaly {significant: true})
  WITH a, CASE WHEN timed THEN [a.startTime.epochMillis / 1e3, a.endTime.epochMillis / 1e3 + perPoint]
               ELSE [a.start, a.end] END AS range
  RETURN 1 AS place, 'anomaly' AS kind, '\u0023' + toString(a.rank) + ' ' + coalesce(a.why, '') AS what,
         a.channel AS channel, null AS pattern, [range + (range[1] - range[0])] AS pieces
  UNION ALL
  MATCH (s)-[:HAS_STATE]->(state:S2GState)<-[:IN_STATE]-(e)
  WITH state, CASE WHEN timed THEN [e.startTime.epochMillis / 1e3, e.endTime.epochMillis / 1e3 + perPoint]
                   ELSE [e.start, e.end] END AS range
  WITH state, collect(range + (range[1] - range[0])) AS pieces
  RETURN 2 AS place, 'state' AS kind, state.name + ': ' + state.sentence AS what, null AS channel,
         null AS pattern, pieces
  UNION ALL
  MATCH (s)-[:HAS_GRAPH]->(g:S2GGraph)-[:HAS_PATTERN]->(p)
  WITH g, p, p.visitRows AS rows, p.visitTimes AS times,
       perPoint * coalesce(p.dwell, toFloat(s.points) / (g.crossings + 1)) AS dwell
  WITH g, p, [i IN range(0, size(rows) / 3 - 1) | CASE
         WHEN timed THEN [times[2 * i] / 1e9, times[2 * i + 1] / 1e9 + perPoint]
         WHEN rows[3 * i] < rows[3 * i + 1] THEN [rows[3 * i], rows[3 * i + 1] + 1]
         ELSE [rows[3 * i + 1], rows[3 * i] + 1] END +
         CASE WHEN rows[3 * i + 2] > 1 THEN rows[3 * i + 2] * dwell ELSE -1 END] AS pieces
  // A pattern counts if only one of the two stretches can have visited it.
  WHERE single(span IN spans WHERE any(piece IN pieces WHERE piece[0] < span[1] AND span[0] < piece[1]))
  RETURN 3 AS place, 'patterns' AS kind, g.caption AS what, g.channel AS channel, p.id AS pattern, pieces
}
WITH place, kind, what, channel, pattern, [span IN spans | reduce(time = 0.0, piece IN pieces |
       time + CASE WHEN piece[0] < span[1] AND span[0] < piece[1]
         THEN (CASE WHEN piece[1] < span[1] THEN piece[1] ELSE span[1] END -
               CASE WHEN piece[0] > span[0] THEN piece[0] ELSE span[0] END) *
              CASE WHEN 0 < piece[2] < piece[1] - piece[0] THEN toFloat(piece[2]) / (piece[1] - piece[0]) ELSE 1 END
         ELSE 0 END) / (span[1] - span[0])] AS shares
WHERE shares[0] > 0 OR shares[1] > 0
ORDER BY shares[0] + shares[1] DESC, pattern
WITH place, kind, what, channel, sum(shares[0]) AS before, sum(shares[1]) AS after,
     collect(CASE WHEN shares[1] > 0 THEN pattern END) AS new,
     collect(CASE WHEN shares[0] > 0 THEN pattern END) AS gone
RETURN kind, what, channel, round(before, 4) AS before, round(after, 4) AS after, new, gone
ORDER BY place, before + after DESC, what
