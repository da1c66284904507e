// Whether anyone else keeps :Series nodes here.
CYPHER 5
RETURN EXISTS { MATCH (s:Series) WHERE NOT s:S2GSeries } AS found
