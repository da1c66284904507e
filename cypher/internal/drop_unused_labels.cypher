// Drop those of $labels that nothing points at. The SET locks each one before it is checked.
CYPHER 5
UNWIND $labels AS name
MATCH (label:S2GLabel {name: name})
SET label.name = name
WITH label WHERE NOT EXISTS { (label)--() }
DELETE label
