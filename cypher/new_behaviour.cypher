// Where a series does what its baseline did not, the strangest first. Needs s2g compare.
// :param {baseline: 'demo-healthy', series: 'demo-failing'}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[walk:COMPARED_WITH]->(:S2GSeries {name: $baseline})
UNWIND range(0, size(walk.starts) - 1) AS i
RETURN walk.starts[i] AS start, walk.ends[i] AS end, walk.scores[i] AS score,
       walk.startTimes[i] AS start_time, walk.endTimes[i] AS end_time, walk.whys[i] AS why
