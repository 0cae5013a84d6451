"""Tiny random programs in which constructs meet each other, by seed.

`programs.py` covers the language in breadth. Here each seed takes a few themes and packs them into two or three short
processes, so that what one statement does to a channel, an index or `timeout` is soon seen by another.
"""

import random

THEMES = ("structures", "hidden", "blocking", "timeout", "exits", "rendezvous", "select", "messages", "fields")
FORMULAS = (
    *("[] (P)", "<> (P)", "<> (P)", "[] <> (P)", "<> [] (P)", "(P) U (Q)", "[] ((P) -> <> (Q))", "(P) V (Q)"),
    *("[] ((P) -> <> (P))", "(<> (P)) && ([] ((Q) || !(Q)))"),
)


class Encounter:
    """`text` is the model, and `properties` has the formulas `p0` and `p1`."""

    def __init__(self, seed, always=()):
        self.random = random.Random(seed)
        self.themes = {*self.random.sample(THEMES, self.random.randint(1, 3)), *always}
        self.in_d_step = False
        self.keeps_scratch = self.random.random() < 0.7
        workers = self.random.randint(1, 2)
        self.text = "\n".join([*self.globals(), *map(self.worker, range(workers)), self.init(workers)]) + "\n"
        self.formulas = [self.formula() for _ in range(2)]
        self.properties = "".join(f"ltl p{at} {{ {formula} }}\n" for at, formula in enumerate(self.formulas))

    def has(self, theme):
        return theme in self.themes

    def pick(self, *choices, **by_theme):
        """One of the choices, or of those whose theme is on. A function is called."""
        extra = [one for theme, more in by_theme.items() if self.has(theme) for one in more]
        chosen = self.random.choice([*choices, *extra])
        return chosen() if callable(chosen) else chosen

    def globals(self):
        yield "byte x, y, two_words; chan c = [2] of { byte }"
        declarations = {
            "structures": "typedef Box { byte n; chan c = [1] of { byte } }; Box shared; Box boxes[2]",
            "hidden": "hidden byte h[2]; hidden byte g",
            "rendezvous": "chan r = [0] of { byte }",
            "messages": "chan post = [1] of { chan, byte }",
            "fields": "typedef Pair { byte a; byte b[2] }; Pair pairs[2]; chan whole = [1] of { Pair }",
        }
        yield from (text for theme, text in declarations.items() if self.has(theme))

    def number(self):
        return self.random.randint(0, 2)

    def index(self):
        return self.pick("0", "1", "1", "i % 2", "x % 2")

    def element(self):
        return f"h[{self.index()}]"

    def scratch(self):
        """The hidden array as it is meant to be used, but that an index may name what an earlier step left."""
        own = self.pick(0, 1)
        copy = f"h[{self.pick('i % 2', 'x % 2', own)}] = {self.pick(f'h[{1 - own}]', f'h[{1 - own}]', self.element)}"
        return self.pick(
            lambda: f"{self.element()} = {self.pick(1, 2)}",
            f"h[{1 - own}] = 2; d_step {{ h[{own}] = 0; {copy}; {self.pick('x = h[#]', 'assert(h[#] != 2)')} }}",
        ).replace("#", str(own))

    def variable(self):
        return self.pick(
            "x", "y", "i", "i", "j",
            structures=["own.n"],
            hidden=[] if self.keeps_scratch else ["g", *[self.element] * 5],
            fields=[lambda: f"pairs[{self.index()}].a", lambda: f"pairs[{self.index()}].b[{self.index()}]",
                    "mine.a", lambda: f"mine.b[{self.index()}]"],
        )  # fmt: skip

    def value(self):
        return self.pick(
            self.number, self.number, self.variable, self.variable, lambda: f"({self.variable()} + 1) % 3",
            timeout=["(timeout)"], exits=["_pid % 3"] * (self.random.random() < 0.3),
        )  # fmt: skip

    def comparison(self):
        return f"{self.variable()} {self.pick('==', '!=', '!=', '<=')} {self.number()}"

    def condition(self):
        return self.pick(
            self.comparison, self.comparison, timeout=["timeout"] * 2,
            exits=[lambda: f"_nr_pr {self.pick('==', '<=', '>')} {self.number() + 1}"],
        )  # fmt: skip

    def channel(self):
        return self.pick("q", "q", "c", structures=["own.c", "own.c", "shared.c", lambda: f"boxes[{self.index()}].c"])

    def transfer(self):
        meetings = [] if self.in_d_step else [lambda: f"r!{self.value()}", lambda: f"r?{self.variable()}", "r?1"]
        return self.pick(
            lambda: f"{self.channel()}!{self.value()}", lambda: f"{self.channel()}?{self.pick(self.variable, '1')}",
            rendezvous=meetings * 2,
            messages=[lambda: f"post!{self.channel()}, {self.value()}", "post?q, j", "post?q, _"],
            fields=["whole!mine", lambda: f"whole?pairs[{self.index()}]", "whole?mine"],
        )  # fmt: skip

    def assignment(self):
        return f"{self.variable()} = {self.value()}"

    def choice(self, statement):
        guard = self.pick(self.condition, self.condition, *[self.transfer] * (not self.in_d_step))
        other = "else" if self.in_d_step or "?" not in guard + "!" * ("!" in guard) else self.condition()
        return f"if :: {guard} -> {statement()} :: {other} -> {statement()} fi"

    def d_step(self):
        self.in_d_step = True
        first = self.pick(self.assignment, self.assignment, self.condition, self.transfer)
        rest = [
            self.pick(
                self.assignment, self.assignment, self.assertion, lambda: self.choice(self.assignment),
                blocking=[self.condition, self.condition, self.transfer, "i == 2"],
                timeout=["if :: timeout -> x = 1 :: else -> x = 2 fi"] * 3,
            )
            for _ in range(self.random.randint(1, 3))
        ]  # fmt: skip
        self.in_d_step = False
        return f"d_step {{ {'; '.join([first, *rest])}; skip }}"

    def local_d_step(self):
        return f"d_step {{ i = (i + 1) % 3; {self.pick('i', 'j')} != {self.number()}; j = i }}"

    def assertion(self):
        return f"assert({self.variable()} != {self.pick(1, 2, 2)})"

    def simple(self):
        return self.pick(
            self.assignment, self.assignment, self.assignment, self.transfer, self.assertion,
            structures=[self.transfer, "q?i; assert(i != 1)", "q?x"],
            rendezvous=[self.transfer], messages=[self.transfer] * 2,
            timeout=["timeout"], exits=[self.condition],
            select=[lambda: f"select({self.pick('two_words', 'two_words', 'x', 'i')} : {self.pick('0 .. 2', '1..2')})"],
        )  # fmt: skip

    def statement(self):
        return self.pick(
            self.simple, self.simple, self.simple, self.simple, self.d_step, lambda: self.choice(self.simple),
            lambda: f"atomic {{ {self.simple()}; {self.pick(self.simple, self.d_step)}; {self.simple()} }}",
            hidden=[self.d_step, self.scratch, self.scratch],
            blocking=[self.d_step, lambda: f"{self.pick('x', 'y')} = {self.number()}; {self.local_d_step()}"] * 2,
            timeout=[self.d_step, lambda: f"atomic {{ timeout; skip; {self.d_step()}; {self.assertion()} }}"],
        )  # fmt: skip

    def sequence(self, most):
        """As a rule a process may stop anywhere, so that deadlocks do not hide all else."""
        patient = self.random.random() < 0.75
        statements = [self.statement() for _ in range(self.random.randint(1, most))]
        return "; ".join(f"end{at}: " * patient + statement for at, statement in enumerate(statements))

    def locals(self):
        return "byte i, j; " + "Box own; " * self.has("structures") + "Pair mine; " * self.has("fields")

    def worker(self, number):
        body = self.sequence(4)
        if self.random.random() < 0.2:
            body = f"again: skip; {body}; goto again"
        return f"proctype W{number}(chan q) {{ {self.locals()}{body} }}"

    def init(self, workers):
        def start(number):
            return f"run W{number}({self.pick(self.channel, structures=['own.c'])})"

        before = self.pick("skip", self.simple, structures=["own.c!1", "own.c!2"] * 2)
        runs = self.pick("{}", "atomic {{ {} }}").format("; ".join(map(start, range(workers))))
        later = self.pick("skip", exits=[lambda: start(0), lambda: f"j = {start(0)}; j = j % 3"])
        return f"init {{ {self.locals()}chan q = c; {before}; {runs}; {self.sequence(2)}; {later} }}"

    def formula(self):
        def atom():
            name = self.pick("x", "y", select=["two_words"] * 4)
            return f"{name} {self.pick('==', '==', '!=')} {self.number()}"

        atoms = {"P": atom(), "Q": atom()}
        return "".join(atoms.get(letter, letter) for letter in self.random.choice(FORMULAS))
