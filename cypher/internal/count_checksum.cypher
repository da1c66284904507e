// Two numbers that change when anyone edits the counts of a series' graphs.
CYPHER 5
MATCH (:S2GSeries {name: $series})-[:HAS_GRAPH]->(:S2GGraph)-[:HAS_PATTERN]->(p:S2GPattern)
CALL (p) {
  OPTIONAL MATCH (p)-[step:NEXT]->(to)
  RETURN sum(step.weight * (to.id + 1)) AS weights
}
RETURN sum(p.visits * (p.id + 1)) AS visits, sum(weights * (p.id + 1)) AS weights
