"""Series, graphs and anomalies in Neo4j. Only this package speaks Bolt."""
