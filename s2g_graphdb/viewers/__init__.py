"""Files that set up Bloom and Neo4j Browser."""
