// Add properties to the graphs of a series.
CYPHER 5
UNWIND $graphs AS properties
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(g:S2GGraph {index: properties.index})
SET g += properties
