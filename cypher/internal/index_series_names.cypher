// Index the names under :Series too, for analysts' own queries on (:Series {name: ...}).
CYPHER 5
CREATE INDEX s2g_series_name IF NOT EXISTS FOR (n:Series) ON n.name
