// Draw the primary graph of a series, or the one that shows the anomaly of $rank.
// :param {series: 'demo-failing', rank: null}
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:S2GGraph)
WHERE ($rank IS NULL AND g.primary)
   OR EXISTS { (s)-[:HAS_ANOMALY]->({rank: $rank, channel: g.channel, window: g.window}) }
MATCH (g)-[:HAS_PATTERN]->(from)-[step:NEXT]->(to)
RETURN from, step, to
