// The usual round: the heaviest transitions from the most visited pattern on, until they loop.
// :param {series: 'demo-healthy'}
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(:Graph {primary: true})-[:HAS_PATTERN]->(p)
// A transition that stays on the same ray is jitter, not progress round the cycle, so it ranks
// last.
OPTIONAL MATCH (p)-[step:NEXT]->(to)
WITH p, step, to ORDER BY to.angle = p.angle, step.weight DESC, to.id
WITH p, head(collect(step)) AS heaviest, head(collect(to.id)) AS next
ORDER BY p.id
WITH collect({id: p.id, visits: p.visits, next: next, weight: heaviest.weight}) AS patterns
WITH patterns,
     reduce(best = patterns[0], p IN patterns |
            CASE WHEN p.visits > best.visits THEN p ELSE best END).id AS first
WITH patterns,
     reduce(walk = [first], p IN patterns |
            CASE WHEN patterns[walk[-1]].next IS NULL OR patterns[walk[-1]].next IN walk THEN walk
                 ELSE walk + patterns[walk[-1]].next END) AS walk
WITH patterns,
     walk[head([i IN range(0, size(walk) - 1) WHERE walk[i] = patterns[walk[-1]].next])..] AS cycle
UNWIND range(1, coalesce(size(cycle), 0)) AS step
WITH step, patterns[cycle[step - 1]] AS p
RETURN step, p.id AS source, p.next AS target, p.weight AS weight
