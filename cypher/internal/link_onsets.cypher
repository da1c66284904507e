// Link each of the $searched worst anomalies of some series to the $most worst that begin together
// with it in other series. The rule is that of incidents.cypher, and times are in seconds.
CYPHER 5
MATCH (s:S2GSeries WHERE s.timed)-[:HAS_ANOMALY]->(a:Listed WHERE a.startTime IS NOT NULL)
WITH s, a, coalesce(s.step, 0) / 1e9 AS step ORDER BY a.score DESC
WITH collect({
  anomaly: a, series: s.name, step: step,
  begins: a.startTime.epochSeconds + a.startTime.nanosecond / 1e9,
  length: step * CASE WHEN a.end - a.start < 128 THEN a.end - a.start ELSE 128 END
}) AS rows
WITH [own IN rows WHERE own.series IN $names AND own.anomaly.rank <= $searched | [own.anomaly, [
  row IN rows
  WHERE abs(row.begins - own.begins) <= sqrt(row.length * own.length) + row.step + own.step
    AND row.series <> own.series | row.anomaly
][..$most]]] AS found
UNWIND found AS pair
UNWIND pair[1] AS b
WITH pair[0] AS a, b
MERGE (a)-[:BEGINS_WITH]-(b)
