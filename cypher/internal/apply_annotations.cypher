// Rebuild the links from a series' anomalies to marks and mutes. $labels holds the label of each
// anomaly's mark, and $mutes the ids of its mutes, both in order of rank.
CYPHER 5
MATCH (s:S2GSeries {name: $series})-[:HAS_ANOMALY]->(a:S2GAnomaly)
WITH s, a, $labels[a.rank - 1] AS text, $mutes[a.rank - 1] AS ids
CALL (a) {
  MATCH (a)-[old:LABELLED|MUTES]-(other:S2GLabel|S2GMute) WHERE old:MUTES OR old.byMark
  DELETE old
}
CALL (a, text) {
  MATCH (label:S2GLabel {name: text}) WHERE NOT EXISTS { (a)-[:LABELLED]->(:S2GLabel) }
  CREATE (a)-[:LABELLED {byMark: true}]->(label)
}
UNWIND ids AS id
MATCH (mute:S2GMute) WHERE elementId(mute) = id
CREATE (mute)-[:MUTES]->(a)
