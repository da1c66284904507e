// The least normal transitions of the primary graph, and the anomalies that take them.
// :param {series: 'demo-failing', top: 10}
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:Graph {primary: true})-[:HAS_PATTERN]->(from)
MATCH (from)-[step:NEXT]->(to)
WITH s, g, from, step, to ORDER BY step.normality, step.weight, from.id, to.id LIMIT $top
RETURN from.id AS source, to.id AS target, step.weight AS weight, step.normality AS normality,
       COLLECT {
         MATCH (s)-[:HAS_ANOMALY]->(a:S2GAnomaly)
         // An anomaly that another graph raised has its PASSES there, and lists its steps on this
         // graph in primarySteps.
         WHERE from.id * g.patterns + to.id IN a.primarySteps OR EXISTS {
           MATCH (from)<-[before:PASSES]-(a)-[after:PASSES]->(to)
           WHERE after.step = before.step + 1 AND after.afterHole IS NULL
         }
         RETURN a.rank AS rank ORDER BY rank
       } AS anomalies
