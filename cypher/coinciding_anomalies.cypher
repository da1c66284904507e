// Anomalies of other series within $seconds of one of this series: a hint of a common cause.
// :param {series: 'demo-failing', seconds: 600}
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly {significant: true})
WITH s, a, duration({seconds: $seconds}) AS slack
MATCH (b:S2GAnomaly)
WHERE b.endTime >= a.startTime - slack AND b.startTime <= a.endTime + slack AND b.significant
MATCH (other:S2GSeries)-[:HAS_ANOMALY]->(b)
WHERE other <> s
RETURN a.rank AS rank, a.startTime AS start_time, other.name AS other, b.rank AS other_rank,
       b.startTime AS other_start_time
ORDER BY rank, other, other_rank
