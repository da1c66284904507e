// Drop those of these labels that nothing points at. The lock makes that safe to check.
CYPHER 5
UNWIND $labels AS name
MATCH (label:S2GLabel {name: name})
SET label.name = name
WITH label WHERE NOT EXISTS { (label)--() }
DELETE label
