// Draw the transitions too rare to count as normal at level $theta.
// :param {series: 'demo-failing', theta: 100}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(:Graph {primary: true})-[:HAS_PATTERN]->(from)
MATCH (from)-[step:NEXT]->(to)
WHERE step.weight * (from.degree - 1) < $theta
RETURN from, step, to
ORDER BY step.normality, from.id, to.id
