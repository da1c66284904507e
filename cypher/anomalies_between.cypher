// The anomalies of all series in a range of time. Times without a zone count as UTC.
// :param {since: '2026-03-01', until: '2026-03-03T12:00'}
CYPHER 5
MATCH (a:S2GAnomaly)
WHERE a.endTime >= datetime($since) AND a.startTime < datetime($until) AND a.significant
MATCH (s:S2GSeries)-[:HAS_ANOMALY]->(a)
OPTIONAL MATCH (a)-[:LABELLED]->(label:S2GLabel)
RETURN s.name AS series, a.rank AS rank, a.startTime AS start_time, a.endTime AS end_time,
       a.score AS score, label.name AS label, a.why AS why
ORDER BY start_time, series
