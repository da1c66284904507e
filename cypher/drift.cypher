// How far each series compared with a baseline has moved off its graph, the farthest first.
// :param {baseline: 'demo-healthy'}
CYPHER 5
MATCH (s:S2GSeries)-[walk:COMPARED_WITH]->(base:S2GSeries {name: $baseline})
MATCH (base)-[:HAS_GRAPH]->(g:Graph {primary: true})
OPTIONAL MATCH (g)-[:HAS_PATTERN]->(from)-[taken:TRAVERSED {series: s.name}]->(to)
WHERE NOT EXISTS { (from)-[:NEXT]->(to) }
RETURN s.name AS series, s.startTime AS start_time, walk.unusual AS unusual_share,
       count(taken) AS new_transitions, sum(taken.weight / toFloat(walk.steps)) AS new_share
ORDER BY unusual_share DESC, new_share DESC, series
