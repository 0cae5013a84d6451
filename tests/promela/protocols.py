"""Small random protocols, by seed: processes in a line or a ring, each with a channel in and a channel out.

Most operations keep to those two channels, so that they can be reduced. Each seed adds a few of the things that
make that wrong: a second reader, a test of a length, a send that may block inside an atomic sequence, a late `run`.
"""

import random

from tests.promela.encounters import FORMULAS

HAZARDS = ("trespass", "tests", "fallbacks", "atomic", "sorted", "timeout", "counters", "exits", "owned", "passing")


class Protocol:
    """`text` is the model, and `properties` has `p0`, a formula, and `p1`, a formula or a never claim."""

    def __init__(self, seed, always=()):
        self.random = random.Random(seed)
        self.hazards = {*self.random.sample(HAZARDS, self.random.randint(0, 3)), *always}
        self.size = self.random.randint(2, 3)
        self.has_assertions = self.random.random() < 0.6
        self.is_patient = self.random.random() < 0.7
        self.labels = 0
        head = f"byte x, y, count; chan c[{self.size}] = [{self.pick(1, 1, 2)}] of {{ byte, byte }}"
        head += "; chan post = [1] of { chan }" * ("passing" in self.hazards)
        late = self.pick("skip", f"assert(_pid <= {self.size})", "x = _pid % 3", "end: c[0]?x, _")
        head += f"\nproctype Late() {{ {late} }}" * ("exits" in self.hazards)
        self.text = "\n".join([head, *map(self.node, range(self.size)), self.init()]) + "\n"
        self.formulas = [self.formula() for _ in range(2)]
        second = self.pick(f"ltl p1 {{ {self.formulas[1]} }}", self.never)
        self.properties = f"ltl p0 {{ {self.formulas[0]} }}\n{second}\n"

    def pick(self, *choices, **by_hazard):
        """One of the choices, or of those whose hazard is on. A function is called."""
        extra = [one for hazard, more in by_hazard.items() if hazard in self.hazards for one in more]
        chosen = self.random.choice([*choices, *extra])
        return chosen() if callable(chosen) else chosen

    def any_channel(self):
        return self.pick("from", "to", f"c[{self.random.randrange(self.size)}]", f"c[y % {self.size}]")

    def send(self):
        channel = self.pick(*["to"] * 4, trespass=[self.any_channel])
        symbol = self.pick("!", "!", sorted=["!!"])
        return f"{channel}{symbol}{self.pick(0, 1, 2, 'v', 'v')}, {self.pick(0, counters=['n', 'count'])}"

    def receive(self):
        channel = self.pick(*["from"] * 4, trespass=[self.any_channel])
        fields = f"{self.pick('v', 'v', 'v', 1, 'eval(v)')}, {self.pick('_', counters=['n'])}"
        return self.pick(*[f"{channel}?{fields}"] * 3, sorted=[f"{channel}??{fields}", f"{channel}?<{fields}>"])

    def test(self):
        return self.pick(
            "nempty(from)", "nfull(to)", "from?[1, _]", lambda: f"len({self.any_channel()}) == {self.pick(0, 1)}",
            lambda: f"{self.pick('empty', 'full', 'nempty', 'nfull')}({self.any_channel()})",
            lambda: f"v = len({self.any_channel()})", "(v == 1 && nempty(from))", "(v == 1 || nfull(to))",
        )  # fmt: skip

    def local(self):
        return self.pick(
            "v = (v + 1) % 3", "v = (v + 1) % 3", "skip", "if :: v = 0 :: v = 1 fi",
            *[f"assert(v != {self.pick(1, 2, 2)})"] * self.has_assertions,
            counters=["n = (n + 1) % 4", "count = (count + 1) % 3", 'printf("%d %d\\n", n, count)', "n = count"],
        )  # fmt: skip

    def shared(self):
        return self.pick(
            "x = v", "y = v", "x = 1", "y = (y + 1) % 3", "v = x", *["assert(x != 2 || y != 1)"] * self.has_assertions,
        )  # fmt: skip

    def transfer(self):
        return self.pick(self.send, self.receive)

    def guard(self):
        return self.pick(
            self.send, self.receive, self.receive, self.local, "v != 2",
            tests=[self.test] * 2, timeout=["timeout"], passing=["post!to", "post?to", "post?from"],
        )  # fmt: skip

    def statement(self):
        return self.pick(
            self.guard, self.transfer, self.transfer, self.local, self.shared,
            fallbacks=[
                lambda: f"if :: {self.transfer()} :: else -> {self.pick(self.local, self.shared)} fi",
                lambda: f"{{ skip; {{ {self.local()}; {self.shared()} }} unless {{ {self.transfer()} }} }}",
            ],
            atomic=[
                lambda: f"atomic {{ {self.pick(self.shared, self.local)}; {self.transfer()}; {self.shared()} }}",
                lambda: f"atomic {{ {self.transfer()}; {self.pick(self.transfer, self.local, self.shared)} }}",
                lambda: f"atomic {{ {self.guard()}; {self.transfer()}; {self.pick(self.transfer, self.local)} }}",
                lambda: f"atomic {{ {self.shared()}; {self.transfer()}; {self.pick(self.transfer, self.local)} }}",
                lambda: f"d_step {{ {self.transfer()}; {self.pick(self.transfer, 'v = (v + 1) % 3')}; skip }}",
            ],
        )  # fmt: skip

    def end(self):
        self.labels += 1
        return f"end{self.labels}: " * self.is_patient

    def sequence(self, most):
        return "; ".join(self.end() + self.statement() for _ in range(self.random.randint(1, most)))

    def node(self, number):
        options = " ".join(f":: {self.guard()} -> {self.sequence(2)}" for _ in range(self.random.randint(1, 2)))
        loop = f"{self.end()}do {options}{self.pick('', '', ' :: v == 2 -> break')} od"
        body = self.pick(
            loop, lambda: f"{self.sequence(2)}; {loop}", lambda: self.sequence(4), exits=[lambda: self.sequence(3)]
        )
        if "exits" in self.hazards and number == self.size - 1:  # only the youngest can leave
            body = self.pick(body, "skip", self.send, f"{self.send()}; x = 1", lambda: f"{self.end()}{self.receive()}")
        promises = "" if "passing" in self.hazards else self.pick("", "xr from; xs to; ")
        return f"proctype N{number}(chan from, to) {{ byte v, n; {promises}{body} }}"

    def init(self):
        def start(number):
            target = self.pick(f"c[{(number + 1) % self.size}]", owned=["own"] * (number == 0))
            return f"run N{number}({self.pick(f'c[{number}]', owned=['own'] * (number == 1))}, {target})"

        runs = "; ".join(map(start, range(self.size)))
        opening = self.pick(runs, f"c[0]!1, 0; {runs}", f"{runs}; c[0]!1, 0", f"{runs}; c[0]!1, 0; c[0]!2, 0")
        size, wait = self.size, self.pick("y = 1", "end: x == 1", "end: timeout")
        later = self.pick("skip", exits=[
            f"{wait}; {start(0)}", f"end: _nr_pr == 1; {start(1)}", f"{wait}; assert(_nr_pr <= {size})",
            f"{wait}; run Late()", f"{wait}; y = run Late(); y = y % 3",
        ])  # fmt: skip
        own = "chan own = [1] of { byte, byte }; " * ("owned" in self.hazards)
        return f"init {{ {own}{self.pick(opening, *[f'atomic {{ {opening} }}'] * 3)}; {later} }}"

    def atom(self):
        return self.pick(
            *[f"{self.pick('x', 'y')} {self.pick('==', '!=')} {self.pick(0, 1, 2)}"] * 3, tests=["len(c[0]) > 0"]
        )

    def formula(self):
        atoms = {"P": self.atom(), "Q": self.atom()}
        return "".join(atoms.get(letter, letter) for letter in self.random.choice(FORMULAS))

    def never(self):
        first, second = self.atom(), self.atom()
        body = self.pick(
            f"do :: true :: {first} -> break od; accept: do :: {second} od",
            f"do :: assert({first}) od",
            f"do :: !({first}) :: {first} -> break od",
            f"accept: do :: {first} od",
            f"do :: true :: {first} -> break od; {second}; {first}",
            f"{'true; ' * self.random.randint(1, 4)}{first}",
            f"{'x + y == 0; ' * self.random.randint(2, 6)}x + y > 0",
        )
        return f"never p1 {{ {body} }}"
