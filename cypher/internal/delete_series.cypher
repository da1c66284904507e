// Remove the node of a series that has been cleared.
CYPHER 5
MATCH (s:S2GSeries {name: $series})
DETACH DELETE s
