// Give the anomalies of an older release what write_anomalies and write_former_anomalies give.
// $captions is in order of rank.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_ANOMALY|HAD_ANOMALY]->(a:S2GAnomaly)
SET a.caption = coalesce($captions[a.rank - 1], [(a)-[:LABELLED]->(label:S2GLabel) | label.name][0])
WITH a WHERE a.significant AND a.rank IS NOT NULL
SET a:Listed
