// The diagnoses on record, of one series or of all. One without a rank outlived its anomaly.
// :param {series: null}
CYPHER 5
MATCH (label:S2GLabel)<-[:LABELLED]-(a:S2GAnomaly)<-[:HAS_ANOMALY|HAD_ANOMALY]-(s:S2GSeries)
WHERE $series IS NULL OR s.name = $series
RETURN label.name AS label, s.name AS series, a.rank AS rank, a.start AS start, a.end AS end,
       a.startTime AS start_time
ORDER BY label, series, rank
