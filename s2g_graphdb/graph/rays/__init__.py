"""The paper's graph, whose patterns are radii on rays in the embedding plane."""
