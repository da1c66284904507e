// Count the muted anomalies that pass the threshold, in one series or in those of a tag.
CYPHER 5
MATCH (s:S2GSeries)-[:HAS_MUTE]->(:S2GMute)-[:MUTES]->(a:S2GAnomaly {significant: true})
WHERE ($series IS NULL OR s.name = $series) AND ($tag IS NULL OR $tag IN s.tags)
  AND ($since IS NULL OR a.endTime >= datetime($since))
RETURN count(DISTINCT a) AS muted
