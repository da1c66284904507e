// How much of the graph, and of the walk, stays normal as θ rises.
// :param {series: 'demo-failing', thetas: [1, 10, 100, 1000, 10000]}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:Graph {primary: true})
MATCH (g)-[:HAS_PATTERN]->()-[step:NEXT]->()
UNWIND $thetas AS theta
WITH g, theta, CASE WHEN step.normality >= theta THEN step.weight END AS weight
WITH g, theta, count(weight) AS normal, sum(weight) AS walked
RETURN theta, normal, g.transitions - normal AS anomalous, walked / toFloat(g.steps) AS share
ORDER BY theta
