"""Random inputs, and judges that share no code with buchi."""

from dataclasses import dataclass

import networkx as nx
import spot

LABELS = {
    "t": "1",
    "0": "a",
    "!0": "!a",
    "1": "b",
    "0&!1": "a & !b",
    "0 | 1": "a | b",
    "!(0|1)": "!a & !b",
    "0&!0": "0",
}
FIN_LESS = ["Buchi", "generalized-Buchi 2", "generalized-Buchi 4", "all", "none", "Inf(0) | Inf(1) & Inf(2)"]
WITH_FIN = [
    "co-Buchi",
    "generalized-co-Buchi 3",
    "Rabin 2",
    "Streett 3",
    "generalized-Rabin 2 1 2",
    "parity min odd 5",
    "parity max even 4",
    "random 5 0.4",
]


@dataclass
class Sample:
    states: int
    initial: list
    edges: list  # (source, key of LABELS, target, set of marks)
    sets: int
    condition: str

    @property
    def hoa(self):
        lines = ["HOA: v1", f"States: {self.states}", *(f"Start: {state}" for state in self.initial)]
        lines += ['AP: 2 "a" "b"', f"Acceptance: {self.sets} {self.condition}", "--BODY--"]
        rows = {state: [] for state in range(self.states)}
        for source, label, target, marks in self.edges:
            rows[source].append(f"[{label}] {target} {{{' '.join(map(str, sorted(marks)))}}}")
        for state, row in rows.items():
            lines += [f"State: {state}", *row]
        return "\n".join([*lines, "--END--\n"])

    def in_spot(self):
        """With one new initial state: Spot 2.13 loses the others if the one that it keeps has no edges."""
        first = [(self.states, *edge[1:]) for edge in self.edges if edge[0] in self.initial]
        return spot.automaton(Sample(self.states + 1, [self.states], self.edges + first, self.sets, self.condition).hoa)

    def accepts(self, mark_sets):
        """Evaluates the condition on the edges of a cycle, as Python."""

        def seen(number):
            return any(number in marks if number >= 0 else ~number not in marks for marks in mark_sets)

        names = {"Inf": seen, "Fin": lambda number: not seen(number), "t": True, "f": False}
        return bool(eval(self.condition.replace("!", "~"), names))

    def assert_run(self, lasso, accepting=True):
        """The lasso starts at an initial state, follows edges, closes, and is accepted."""
        steps = [*lasso.prefix, *lasso.cycle]
        assert lasso.cycle
        assert int(steps[0].state) in self.initial
        rows = {}
        for source, label, target, marks in self.edges:
            rows.setdefault((source, target, frozenset(marks)), []).append(label)
        for step, following in zip(steps, [*steps[1:], lasso.cycle[0]], strict=True):
            labels = rows[int(step.state), int(following.state), frozenset(step.marks)]
            assert letters(step.label)
            assert any(letters(step.label) <= letters(LABELS[label]) for label in labels)
        assert not accepting or self.accepts([step.marks for step in lasso.cycle])


def letters(label):
    """The letters over a and b that satisfy a label in Spot's syntax."""
    code = label.replace("!", " not ").replace("&", " and ").replace("|", " or ").strip()
    return {(a, b) for a in (0, 1) for b in (0, 1) if eval(code, {"a": a, "b": b})}


def random_sample(rng, kind, most_states=12):
    spot.srand(rng.randrange(1 << 30))
    code = spot.acc_code({"all": "t", "none": "f"}.get(kind, kind))
    sets = code.used_sets().max_set()
    states = rng.randint(1, most_states)
    density = rng.uniform(0.7, 1.7) * (1.0 if sets < 2 or kind in WITH_FIN else 1.4)
    chance = rng.choice([0.3, 0.6, 0.9] if kind in WITH_FIN else [0.2, 0.4, 0.6])
    edges = [
        (
            rng.randrange(states),
            rng.choice(list(LABELS)),
            rng.randrange(states),
            {n for n in range(sets) if rng.random() < chance},
        )
        for _ in range(round(states * density * 1.3))
    ]
    return Sample(states, rng.sample(range(states), min(states, rng.choice([1, 1, 2]))), edges, sets, str(code))


def random_formulas(seed, count, size=10):
    return [
        str(formula)
        for formula, _ in zip(spot.randltl(["a", "b"], seed=seed, tree_size=size), range(count), strict=False)
    ]


def accepts_word(automaton, word):
    return automaton.intersects(spot.parse_word(word, automaton.get_dict()).as_automaton())


def has_accepting_cycle(initial, edges, need):
    """Generalised Büchi emptiness by NetworkX; edges are (source, target, set of marks)."""
    graph = nx.DiGraph([(source, target) for source, target, _ in edges])
    graph.add_nodes_from(initial)
    reachable = set(initial).union(*(nx.descendants(graph, state) for state in initial))
    for component in nx.strongly_connected_components(graph.subgraph(reachable)):
        inner = [marks for source, target, marks in edges if source in component and target in component]
        if inner and set(need) <= set().union(*inner):
            return True
    return False


def chain(states, closed):
    """A HOA path whose last state loops, accepting if `closed`."""
    body = "".join(f"State: {state}\n[t] {state + 1}\n" for state in range(states - 1))
    last = f"State: {states - 1}\n[t] {states - 1}{' {0}' * closed}\n"
    return f"HOA: v1\nStart: 0\nAP: 0\nAcceptance: 1 Inf(0)\n--BODY--\n{body}{last}--END--\n"
