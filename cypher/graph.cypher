// Draw the primary graph of a series.
// :param {series: 'demo-failing'}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(:Graph {primary: true})-[:HAS_PATTERN]->(from)
MATCH (from)-[step:NEXT]->(to)
RETURN from, step, to
