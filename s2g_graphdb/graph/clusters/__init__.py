"""The default method's graph, whose patterns are clusters of whole shapes."""
