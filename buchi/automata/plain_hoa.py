"""An automaton as HOA for Spot to read, with nothing but what decides its language."""

from __future__ import annotations

from buchi.automata.acceptance import Acceptance, numbers
from buchi.automata.automaton import Automaton
from buchi.automata.spelling import HOA, quote


def plain_hoa(automaton: Automaton) -> str:
    """Spot has one initial state, so for any other number a new state gets all their edges."""
    labels, graph, sets = automaton.labels, automaton.graph, automaton.acceptance.width
    rows = [graph.edges_of(state) for state in range(len(graph))]
    if len(automaton.initial) == 1:
        start = automaton.initial[0]
    else:
        start = len(rows)
        rows.append([edge for state in automaton.initial for edge in rows[state]])
    atoms = [str(number) for number in range(len(labels.propositions))]
    lines = [f"HOA: v1 States: {len(rows)} Start: {start}"]
    lines += [f"AP: {len(atoms)} {' '.join(map(quote, labels.propositions))}"]
    lines += [f"Acceptance: {sets} {Acceptance(automaton.acceptance.formula, sets)}", "--BODY--"]
    for state, row in enumerate(rows):
        lines.append(f"State: {state}")
        for target, label, marks, _ in row:
            lines.append(f"[{labels.text(label, atoms, HOA)}] {target} {{{' '.join(map(str, numbers(marks)))}}}")
    return "\n".join([*lines, "--END--"])
