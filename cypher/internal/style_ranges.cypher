// How large visits, weights and normality get, and the usual θ, among some primary graphs.
CYPHER 5
MATCH (s:S2GSeries)
WITH s LIMIT 200
MATCH (s)-[:HAS_GRAPH]->(g:S2GGraph {primary: true})-[:HAS_PATTERN]->(p)-[step:NEXT]->()
RETURN max(p.visits) AS visits, max(step.weight) AS weight, max(step.normality) AS normality,
       percentileDisc(g.theta, 0.5) AS theta
