// Lock a name, making its node if need be. A new node has no length yet.
CYPHER 5 replan=skip
MERGE (s:S2GSeries {name: $series})
SET s:Series, s.name = $series, s.revision = rand()
RETURN properties(s) AS series
