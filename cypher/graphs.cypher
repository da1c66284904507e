// The graphs of a series, by channel and window.
// :param {series: 'demo-failing'}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:S2GGraph)
RETURN g.channel AS channel, g.window AS window, g.primary AS primary,
       g.convolution AS convolution, g.angles AS angles, g.patterns AS patterns,
       g.transitions AS transitions, g.steps AS steps, g.theta AS theta,
       coalesce(g.view, 'shape') AS view
ORDER BY g.index
