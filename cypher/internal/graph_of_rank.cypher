// The graph that shows a stored anomaly, or the primary graph if $rank is null.
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:S2GGraph)
WHERE ($rank IS NULL AND g.primary)
   OR EXISTS { (s)-[:HAS_ANOMALY]->({rank: $rank, channel: g.channel, window: g.window}) }
RETURN g {.channel, .window, .theta, .steps, .transitions, view: coalesce(g.view, 'shape')} AS graph
