"""An oracle for what a robot can still achieve, given its map and the run that it has driven."""

import networkx as nx
import spot

from tests.dynamic.driving import PROPOSITIONS


def can_meet(formulas, site, past=()):
    """Spot's verdict on the run that has read the letters in `past`, and then goes on through the site."""
    runs = spot.make_twa_graph()
    for name in PROPOSITIONS:
        runs.register_ap(name)
    graph = site.graph()
    nx.add_path(graph, [*range(len(past)), site.at])
    numbers = {node: runs.new_state() for node in graph}
    for source, target in graph.edges:
        letter = past[source] if isinstance(source, int) else site.letter(source)
        label = spot.formula_to_bdd(spot.formula(letter), runs.get_dict(), runs)
        runs.new_edge(numbers[source], numbers[target], label)
    runs.set_init_state(numbers[0 if past else site.at])
    return runs.intersects(spot.translate(spot.formula.And(list(map(spot.formula, formulas)))))


def step(live, site, past, target):
    past.append(site.letter(site.at))
    live.move(target)
    site.at = target
