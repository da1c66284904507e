// Draw the transitions that count as normal at level $theta, on the graph of $rank if given.
// :param {series: 'demo-failing', theta: 100, rank: null}
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:S2GGraph)
WHERE ($rank IS NULL AND g.primary)
   OR EXISTS { (s)-[:HAS_ANOMALY]->({rank: $rank, channel: g.channel, window: g.window}) }
MATCH (g)-[:HAS_PATTERN]->(from)-[step:NEXT]->(to)
WHERE step.weight * (from.degree - 1) >= coalesce($theta, g.theta)
RETURN from, step, to
ORDER BY step.normality DESC, from.id, to.id
