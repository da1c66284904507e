// Show the anomalies that pass here
CYPHER 5
UNWIND $nodes AS id
MATCH path = (p:S2GPattern WHERE elementId(p) = id)<-[:PASSES]-(a:S2GAnomaly)
WITH p, a, head(collect(path)) AS path
RETURN path
