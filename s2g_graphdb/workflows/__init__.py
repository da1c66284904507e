"""What each command does, from its input to its answer. Only here do Neo4j and models meet."""
