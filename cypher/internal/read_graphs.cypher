// The graphs of a series, whole.
// Rows are lists, in the order of PatternRow and TransitionRow in store/records.py.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:S2GGraph)
RETURN properties(g) AS properties,
       COLLECT {
         MATCH (g)-[:HAS_PATTERN]->(p:S2GPattern)
         RETURN [p.id, p.visits, p.degree, p.inDegree, p.outDegree,
                 p.angle, p.radius, p.x, p.y, p.shape, p.dwell, p.firstPoint, p.lastPoint,
                 p:Rare, p.visitRows, p.visitTimes]
       } AS patterns,
       COLLECT {
         MATCH (g)-[:HAS_PATTERN]->(from:S2GPattern)-[step:NEXT]->(to:S2GPattern)
         RETURN [from.id, to.id, step.weight, step.normality]
       } AS transitions
ORDER BY g.index
