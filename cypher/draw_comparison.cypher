// Draw a baseline's graph with another series' walk on it. Needs s2g compare.
// :param {baseline: 'demo-healthy', series: 'demo-failing'}
CYPHER 5
MATCH (:S2GSeries {name: $baseline})-[:HAS_GRAPH]->(:Graph {primary: true})-[:HAS_PATTERN]->(from)
MATCH (from)-[step:NEXT|TRAVERSED]->(to)
WHERE step:NEXT OR step.series = $series
RETURN from, step, to
