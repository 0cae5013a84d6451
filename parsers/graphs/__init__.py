"""Plain directed graphs, which have no labels and no place for a start: edge lists, tables and GraphML."""
