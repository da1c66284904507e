// Anomalies that begin together as one row each, headed by the worst one. The widest come first.
// :param {tag: null, since: null}
CYPHER 5
MATCH (s:S2GSeries)-[:HAS_ANOMALY]->(a:S2GAnomaly {significant: true})
WHERE ($tag IS NULL OR $tag IN s.tags) AND a.startTime IS NOT NULL AND a.endTime IS NOT NULL
  AND NOT EXISTS { (a)<-[:MUTES]-() }
// Two anomalies begin together if their starts differ by no more than the geometric mean of their
// lengths, plus a step of each series. A length counts up to 128 rows. These times are in seconds.
WITH s, a, a.startTime.epochSeconds + a.startTime.nanosecond / 1e9 AS begins,
     coalesce(s.step, 0) / 1e9 AS step
WITH s, a, begins, step, step * CASE WHEN a.end - a.start < 128 THEN a.end - a.start ELSE 128 END AS length
WITH {series: s.name, anomaly: a, begins: begins, step: step, length: length,
      from: begins - length / 2 - step} AS row, begins + length / 2 + step AS to
ORDER BY row.from
WITH collect(row) AS rows, collect(to) AS ends
WITH rows, COLLECT { UNWIND ends AS to RETURN to ORDER BY to } AS ends
// A geometric mean is at most the arithmetic one, so the ranges from `from` to `to` of such a pair
// overlap. A sweep line cuts between those ranges, and each part is grouped by itself.
WITH rows, [i IN range(0, size(rows) - 1) WHERE i = 0 OR rows[i].from > ends[i - 1]] + size(rows) AS cuts
UNWIND range(1, size(cuts) - 1) AS i
WITH rows[cuts[i - 1]..cuts[i]] AS part
// Taken worst first, an anomaly heads an incident unless it begins together with an earlier head.
// The others join the worst head that they begin together with, so no incident is a chain.
WITH part, reduce(heads = [], row IN COLLECT {
  UNWIND part AS row RETURN row ORDER BY row.anomaly.score DESC, row.begins, row.series
} | CASE WHEN any(h IN heads WHERE abs(row.begins - h.begins) <= sqrt(row.length * h.length) + row.step + h.step)
         THEN heads ELSE heads + row END) AS heads
UNWIND part AS row
WITH [h IN heads WHERE abs(row.begins - h.begins) <= sqrt(row.length * h.length) + row.step + h.step][0] AS head,
     collect(row) AS members
UNWIND members AS row
WITH head, row ORDER BY row.begins, row.anomaly.score DESC, row.series
WITH head.series AS worst, head.anomaly AS a, collect(DISTINCT row.series) AS series,
     collect(row) AS own, min(row.anomaly.startTime) AS start_time,
     max(row.anomaly.endTime) AS end_time
WHERE $since IS NULL OR end_time >= datetime($since)
WITH * ORDER BY size(series) DESC, a.score DESC, start_time, worst
WITH collect({worst: worst, a: a, series: series, own: own, start: start_time, end: end_time}) AS found
UNWIND range(1, size(found)) AS incident
WITH incident, found[incident - 1] AS it
RETURN incident, it.start AS start_time, it.end AS end_time, it.worst AS worst,
       it.series[0] AS first, it.series AS series, it.a.score AS score, it.a.why AS why,
       [{series: it.worst, rank: it.a.rank}] +
       [row IN it.own WHERE row.anomaly <> it.a | {series: row.series, rank: row.anomaly.rank}] AS anomalies
ORDER BY incident
