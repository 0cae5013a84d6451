"""The meaning of every edit, written down plainly, and a verdict by brute force."""

from copy import deepcopy
from dataclasses import dataclass, field

import spot

from tests.oracles import LABELS, Sample, has_accepting_cycle, letters

ENGINES = ["auto", "resume", "resume-lazy", "scratch"]


class Rejected(Exception):
    pass


def automaton_of(formula):
    """The initial state, the number of sets, and the edges of Spot's automaton for a formula."""
    if formula is None:
        return 0, 0, [(0, letters("1"), 0, set())]
    automaton = spot.translate(formula)
    edges = [
        (edge.src, letters(spot.bdd_format_formula(automaton.get_dict(), edge.cond)), edge.dst, set(edge.acc.sets()))
        for edge in automaton.edges()
    ]
    return automaton.get_init_state_number(), automaton.num_sets(), edges


@dataclass
class Mirror:
    """An automaton or, if `labels` is set, a transition system; with the formula whose runs are sought."""

    states: set
    edges: list  # (source, key of LABELS, target, frozenset of marks)
    sets: int
    sought: str | None = None
    labels: dict | None = None
    accepting: set = field(default_factory=set)
    blocked: set = field(default_factory=set)
    current: int = 0

    def __post_init__(self):
        self.monitor = automaton_of(self.sought)
        self.progress = {self.monitor[0]}
        self.history = []

    def text(self):
        if self.labels is None:
            condition = " & ".join(f"Inf({number})" for number in range(self.sets)) or "t"
            hoa = Sample(len(self.states), [0], self.edges, self.sets, condition).hoa
            for state in self.accepting:
                hoa = hoa.replace(f"State: {state}\n", f"State: {state} {{0}}\n")
            return hoa
        states = {state: sorted(self.labels.get(state, ())) for state in self.states}
        edges = [[source, target] for source, _, target, _ in self.edges]
        return f"buchi: 1\nstates: {states}\nedges: {edges}\nlabels: {{a: [], b: []}}\nstart: 0\n"

    def live_edges(self):
        for source, label, target, marks in self.edges:
            if source not in self.blocked and target not in self.blocked:
                own = (self.labels or {}).get(source, ())
                read = letters(LABELS[label]) if self.labels is None else {("a" in own, "b" in own)}
                if read:
                    yield source, read, target, marks | ({0} if source in self.accepting else set())

    def is_empty(self):
        _, sets, moves = self.monitor
        product = [
            ((source, done), (target, following), {*marks, *(self.sets + mark for mark in more)})
            for source, read, target, marks in self.live_edges()
            for done, wanted, following, more in moves
            if read & wanted
        ]
        return not has_accepting_cycle(
            [(self.current, done) for done in self.progress], product, range(self.sets + sets)
        )

    def assert_lasso(self, lasso):
        steps = [*lasso.prefix, *lasso.cycle]
        assert steps[0].state == str(self.current)
        edges = list(self.live_edges())
        for step, following in zip(steps, [*steps[1:], lasso.cycle[0]], strict=True):
            key = (int(step.state), int(following.state), set(step.marks))
            assert any((a, b, marks) == key and set() < letters(step.label) <= read for a, read, b, marks in edges)
        assert {mark for step in lasso.cycle for mark in step.marks} >= set(range(self.sets))
        _, sets, moves = self.monitor
        for choice in range(4):  # a label that leaves a proposition open must do with either value
            word = [options[choice % len(options)] for options in (sorted(letters(step.label)) for step in steps)]
            run = [
                ((at, done), (at + 1 if at + 1 < len(steps) else len(lasso.prefix), following), marks)
                for at, letter in enumerate(word)
                for done, wanted, following, marks in moves
                if letter in wanted
            ]
            assert has_accepting_cycle([(0, done) for done in self.progress], run, range(sets))

    def apply(self, edits):
        """Returns whether the line was accepted."""
        before = deepcopy({key: value for key, value in vars(self).items() if key != "monitor"})
        try:
            for edit in edits:
                self._apply(*edit)
        except Rejected:
            vars(self).update(before)
            return False
        return True

    def _apply(self, verb, state, other=None, label=None, marks=frozenset()):
        if verb == "+":
            if letters(LABELS[label or "t"]):
                self.states |= {state, other}
                own = {0} if state in self.accepting else set()
                if not any(
                    (a, b, c, d | own) == (state, label or "t", other, marks | own) for a, b, c, d in self.edges
                ):
                    self.edges.append((state, label or "t", other, marks))
            return
        if state not in self.states or (verb == "-" and other not in self.states):
            raise Rejected
        if verb == "-":
            self.edges = [e for e in self.edges if (e[0], e[2]) != (state, other) or label not in (None, e[1])]
        elif verb in ("block", "unblock"):
            (self.blocked.add if verb == "block" else self.blocked.discard)(state)
        elif verb in ("accept", "reject") and self.sets == 1:
            (self.accepting.add if verb == "accept" else self.accepting.discard)(state)
        elif verb == "label" and self.labels is not None:
            own = self.labels.setdefault(state, set())
            (own.add if other[0] == "+" else own.discard)(other[1])
        elif verb == "start":
            self.current, self.progress = state, {self.monitor[0]}
        elif verb == "move" and (taken := [r for a, r, b, _ in self.live_edges() if (a, b) == (self.current, state)]):
            read = set().union(*taken)
            self.progress = {to for done, wanted, to, _ in self.monitor[2] if done in self.progress and read & wanted}
            self.current = state
        else:
            raise Rejected


def line_of(edits):
    def one(verb, state, other=None, label=None, marks=()):
        words = [
            verb,
            state,
            other,
            label and f"[{LABELS[label]}]",
            f"{{{' '.join(map(str, marks))}}}" if marks else None,
        ]
        return " ".join(str(word) for word in words if word is not None)

    return "; ".join(one(*edit) for edit in edits)
