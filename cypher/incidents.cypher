// Anomalies that overlap in time as one row each, the widest first. Series are in order of onset.
// :param {tag: null, since: null}
CYPHER 5
MATCH (s:S2GSeries)-[:HAS_ANOMALY]->(a:S2GAnomaly {significant: true})
WHERE ($tag IS NULL OR $tag IN s.tags) AND a.startTime IS NOT NULL AND a.endTime IS NOT NULL
  AND NOT EXISTS { (a)<-[:MUTES]-() }
// A row lasts until the next one, so that series of different steps can overlap.
WITH s, a, a.endTime + duration({nanoseconds: coalesce(s.step, 1)}) AS over
ORDER BY a.startTime, a.score DESC, s.name
WITH collect({series: s.name, anomaly: a}) AS rows, collect(over) AS ends
WITH rows, COLLECT { UNWIND ends AS over RETURN over ORDER BY over } AS ends
// This is a sweep line: an incident begins where every anomaly that began earlier has ended.
WITH rows, [i IN range(0, size(rows) - 1)
            WHERE i = 0 OR rows[i].anomaly.startTime >= ends[i - 1]] + size(rows) AS cuts
UNWIND range(1, size(cuts) - 1) AS i
WITH i, rows[cuts[i - 1]..cuts[i]] AS own
UNWIND own AS row
WITH i, collect(DISTINCT row.series) AS series, collect(row) AS own,
     min(row.anomaly.startTime) AS start_time, max(row.anomaly.endTime) AS end_time,
     max(row.anomaly.score) AS score
WHERE $since IS NULL OR end_time >= datetime($since)
WITH series, own, start_time, end_time, score ORDER BY size(series) DESC, score DESC, start_time
WITH collect({series: series, own: own, start: start_time, end: end_time, score: score}) AS found
UNWIND range(1, size(found)) AS incident
WITH incident, found[incident - 1] AS it
RETURN incident, it.start AS start_time, it.end AS end_time, it.series[0] AS first,
       it.series AS series, it.score AS score, it.own[0].anomaly.why AS why,
       [row IN it.own | {series: row.series, rank: row.anomaly.rank}] AS anomalies
ORDER BY incident
