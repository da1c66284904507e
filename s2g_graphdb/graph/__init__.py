"""From values to a pattern graph: embedding, nodes and edges."""
