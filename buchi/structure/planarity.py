"""Can the graph be drawn without crossings?"""

from __future__ import annotations

from buchi.structure.undirected import Undirected


def is_planar(graph: Undirected) -> bool:
    if len(graph) > max(3 * graph.vertex_count - 6, 2):  # Euler's bound
        return False
    import rustworkx

    copy: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    copy.extend_from_edge_list(list(zip(graph.lows, graph.highs, strict=True)))
    return rustworkx.is_planar(copy)
