"""Neo4j: its transactions, its schema, and records written to it and read back."""
