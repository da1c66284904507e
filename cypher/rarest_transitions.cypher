// The least normal transitions of the primary graph, and the anomalies that take them.
// :param {series: 'demo-failing', top: 10}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(:Graph {primary: true})-[:HAS_PATTERN]->(from)
MATCH (from)-[step:NEXT]->(to)
WITH from, step, to ORDER BY step.normality, step.weight, from.id, to.id LIMIT $top
RETURN from.id AS source, to.id AS target, step.weight AS weight, step.normality AS normality,
       COLLECT {
         MATCH (from)<-[before:PASSES]-(a:S2GAnomaly)-[after:PASSES]->(to)
         WHERE after.step = before.step + 1 AND after.afterHole IS NULL
         RETURN DISTINCT a.rank AS rank ORDER BY rank
       } AS anomalies
