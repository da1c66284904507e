// Change some properties of a series. Any that users added stay.
CYPHER 5
MATCH (s:S2GSeries {name: $series})
SET s += $properties
