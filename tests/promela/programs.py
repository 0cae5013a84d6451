"""Random small Promela programs, by seed. Each seed picks a few features, so that they meet in every combination."""

import random

FEATURES = (
    *("arrays", "widths", "structs", "mtypes", "buffered", "sorted", "rendezvous", "passing", "atomic", "d_step"),
    *("unless", "goto", "loops", "inline", "timeout", "run", "provided", "priority", "last", "assert", "declare"),
    *("hidden", "remote", "conditional", "locals"),
)
FORMULAS = (
    "[] (P)",
    "<> (P)",
    "[] <> (P)",
    "<> [] (P)",
    "[] ((P) -> <> (Q))",
    "(P) U (Q)",
    "([] <> (P)) -> ([] <> (Q))",
    "always ((P) implies ((P) weakuntil (Q)))",
    "(P) V (Q)",
)


class Program:
    """`text` is the model, and `properties` the text of its claims, which are called `p0`, `p1` and so on."""

    def __init__(self, seed, always=()):
        self.random = random.Random(seed)
        self.features = {*self.random.sample(FEATURES, self.random.randint(3, 8)), *always}
        if self.has("priority"):
            self.features.discard("rendezvous")
        self.labels = []
        self.names = 0
        self.kinds = self.random.randint(2, 3)
        self.text = "\n".join([*self.globals(), *(self.proctype(at) for at in range(self.kinds)), *self.init()]) + "\n"
        self.formulas = [self.formula() for _ in range(3)]
        blocks = [f"ltl p{at} {{ {formula} }}" for at, formula in enumerate(self.formulas)]
        self.properties = "\n".join([*blocks, self.never()]) + "\n"

    def has(self, feature):
        return feature in self.features

    def pick(self, *choices, **by_feature):
        """One of the choices, or of those whose feature is on. A function is called."""
        extra = [one for name, more in by_feature.items() if self.has(name.rstrip("_")) for one in more]
        chosen = self.random.choice([*choices, *extra])
        return chosen() if callable(chosen) else chosen

    def small(self):
        return self.random.randint(0, 2)

    def globals(self):
        yield "#define TOP 2\n#define NEXT(v) ((v + 1) % (TOP + 1))"
        yield f"byte x = {self.small()}, y; bool flag"
        declarations = {
            "arrays": "byte a[3] = {1, 0, 2}; bit bits[2]",
            "widths": "short s = -1; unsigned u : 2; int big = 2147483647",
            "structs": "typedef In { bit b; byte v[2] = 1 }; typedef Out { In in1; byte n }; Out o[2]",
            "mtypes": "mtype = { red, green }; mtype:size = { few, many }; mtype m = red; mtype:size z",
            "hidden": "hidden byte h",
            "rendezvous": "chan r = [0] of { byte, bit }; chan rs[2] = [0] of { byte }",
            "inline": "inline bump(v) { v = NEXT(v) }\ninline both(v, w) { byte t; t = v; v = w; w = t }",
        }
        yield from (text for feature, text in declarations.items() if self.has(feature))
        if self.features & {"buffered", "sorted", "passing"}:
            yield f"chan c = [{self.random.randint(1, 2)}] of {{ byte, bit }}; chan cs[2] = [1] of {{ byte, bit }}"
        if self.has("passing"):
            yield "chan pipe = [1] of { chan }"
        if self.has("structs") and self.has("buffered"):
            yield "chan whole = [1] of { In }"

    def variable(self, shared=False):
        own = [] if shared else ["i", "j"] * (4 if self.has("locals") else 1)

        def index():
            return self.pick("0", "1", "flag", "x % 2", *["i"] * (not shared and self.random.random() < 0.1))

        return self.pick(
            "x", "y", *own,
            arrays=[lambda: f"a[{index()}]"],
            structs=[lambda: f"o[{index()}].n", lambda: f"o[1].in1.v[{index()}]"],
        )  # fmt: skip

    def value(self):
        """From 0 to 2, so that state spaces stay small."""
        return self.pick(
            self.small, self.small, self.variable,
            lambda: f"NEXT({self.variable()})",
            lambda: f"({self.variable()} {self.pick('+', '*', '&', '|', '^', '<<', '>>')} {self.variable()}) % 3",
            "_pid % 3",
            conditional=[lambda: f"({self.comparison()} -> {self.small()} : {self.variable()})"],
            widths=["u % 3", "(s < 0)", "(~s & 1)", "(-s / 2 & 1)"],
            buffered=["len(c)"],
        )  # fmt: skip

    def comparison(self, shared=False):
        return f"{self.variable(shared)} {self.pick('==', '!=', '<', '>=', '<=', '>')} {self.small()}"

    def condition(self):
        return self.pick(
            self.comparison, self.comparison, self.comparison, "flag", "!flag",
            lambda: f"({self.comparison()} {self.pick('&&', '||')} {self.comparison()})",
            mtypes=["m == red", "z != many"],
            widths=["big > 0", "s < 0"],
            buffered=["nempty(c)", "empty(c)", "nfull(c)", "full(cs[flag])", "c?[1, _]", "c?[eval(x), j]"],
            sorted=["c??[_, 1]"],
            timeout=["timeout", "timeout"],
            last=["_last == 0", "_last != _pid"],
            remote=[self.remote] * 2 * bool(self.labels),
        )  # fmt: skip

    def remote(self):
        kind, label = self.random.choice(self.labels)
        return f"P{kind}@{label}" if kind < self.kind and not self.rigid else "flag"

    def assignment(self):
        return self.pick(
            lambda: f"{self.variable()} = {self.value()}", lambda: f"{self.variable()} = {self.value()}",
            lambda: f"{self.variable()} = {self.value()}", "flag = !flag", "flag++", "skip", 'printf("%d\\n", x)',
            arrays=["bits[flag] = x"],
            widths=["u++", "u = x - 2", "s = s * 256", "big = big ^ (1 << 31)"],
            mtypes=["m = green", "m = red", "z = many"],
            inline=[lambda: f"bump({self.variable()})", "both(x, i)"],
            assert_=[lambda: f"assert({self.comparison()} || {self.comparison()} || {self.comparison()})"],
            hidden=["{ skip; d_step { h = x; x = y; y = h }; skip }"],
            priority=["_priority = 1 + flag", "set_priority(0, 2)"],
        )  # fmt: skip

    def transfer(self):
        return self.pick(
            self.condition,
            buffered=[
                lambda: f"c!{self.value()}, flag", lambda: f"c!{self.value()}(1)", "c?i, _", "c?j, 1",
                "c?eval(x), flag", "c?<y, _>", "cs[flag]!1, 0", "cs[i % 2]?j(_)",
                *(["whole!o[0].in1", "whole?o[1].in1"] * self.has("structs")),
            ],
            sorted=[
                lambda: f"c!!{self.value()}, flag", "c!!j, 3", "c??i, 1", "c??2, _", "c??<eval(j), flag>", "c?_, _",
            ],
            rendezvous=[
                lambda: f"r!{self.value()}, flag", "r!1, 1", "r?i, _", "r?x, 1", "r?1, flag", "r?eval(j), _",
                "rs[flag]!i", "rs[0]!1", "rs[0]?j", "rs[i % 2]?y",
            ],
            passing=["pipe!cs[flag]", "pipe!c", "pipe?q", "q!i, 1", "q?j, _", "len(q) == 0", "q = cs[0]"],
        )  # fmt: skip

    def statement(self, depth, in_loop):
        if depth == 0 or self.random.random() < 0.45:
            return self.pick(self.assignment, self.assignment, self.transfer, self.transfer)
        inner = lambda: self.sequence(depth - 1, in_loop)  # noqa: E731
        return self.pick(
            lambda: f"if {self.options(depth, in_loop)} fi",
            lambda: f"if {self.options(depth, in_loop)} fi",
            lambda: f"{{ {inner()} }}",
            atomic=[lambda: f"atomic {{ {inner()} }}", lambda: f"atomic {{ {self.transfer()} -> {inner()} }}"] * 2,
            d_step=[self.d_step] * 2,
            unless=[lambda: f"{{ skip; {{ {inner()} }} unless {{ {self.transfer()} -> {self.assignment()} }} }}"] * 2,
            loops=[
                lambda: f"for (k : 0 .. {self.pick('1', 'x')}) {{ {self.assignment()} }}",
                lambda: f"select ({self.pick('i', 'x')} : {self.pick('0 .. 2', '1 .. TOP', '0 .. y', '0 .. (1)')})",
                lambda: f"do :: i < 2 -> i++; {self.assignment()} :: {self.pick('else', 'i >= 1')} -> break od",
                *(["for (k in a) { a[k] = NEXT(a[k]) }"] * self.has("arrays")),
            ],
            declare=[self.declaration],
        )

    def declaration(self):
        self.names += 1
        return f"{{ skip; byte t{self.names}{self.pick('', ' = x')}; t{self.names}++; i = t{self.names} % 3 }}"

    def d_step(self):
        self.rigid = True
        choice = f"if :: {self.comparison()} -> y = 1 :: {self.comparison()} -> i = 2 :: else -> skip fi"
        loop = "k = 0; do :: k < x -> k++; j = NEXT(j) :: else -> break od; k = 0"
        body = self.pick(self.comparison, self.comparison, choice, "i = j")
        body += f"; {self.variable()} = {self.value()}; {self.pick(choice, loop, 'flag = !flag')}; skip"
        self.rigid = False
        return f"d_step {{ {body} }}"

    def options(self, depth, in_loop):
        options = []
        for _ in range(self.random.randint(1, 3)):
            ending = self.pick("", "", "", *["; break"] * in_loop, goto=["; goto again", "; goto out"])
            options.append(
                f":: {self.pick(self.transfer, self.assignment)} -> {self.sequence(depth - 1, in_loop)}{ending}"
            )
        if self.random.random() < 0.4:
            options.insert(self.random.randint(0, len(options)), f":: else -> {self.assignment()}")
        return " ".join(options)

    def sequence(self, depth, in_loop):
        statements = [self.statement(depth, in_loop)]
        for _ in range(self.random.randint(0, 2)):
            statements.append(self.label() + self.statement(depth, in_loop))
        return self.pick("; ", "; ", " -> ", ";\n").join(statements)

    def label(self):
        if self.random.random() > 0.2:
            return ""
        self.names += 1
        name = self.pick("at", "at", "end", "progress") + str(self.names)
        self.labels.append((self.kind, name))
        return f"{name}: "

    def proctype(self, kind):
        self.kind, self.rigid = kind, False
        is_run = self.has("run") and kind > 0
        head = (
            ""
            if is_run
            else self.pick("active ", "active ", "active ", "active [2] " if self.kinds == 2 else "active ")
        )
        clauses = self.pick("", priority=[] if is_run else [" priority 2", " priority 3"])
        clauses += self.pick("", provided=[lambda: f" provided ({self.comparison(True)} || flag)"])
        locals_ = "byte j, k" if is_run else f"byte i = {self.pick('0', '_pid % 3', 'x')}, j, k"
        if self.has("passing"):
            locals_ += "; chan q = c" + self.pick("", "; chan own = [1] of { byte, bit }")
        body = self.pick(
            lambda: f"{self.pick('', 'end: ', 'end: ')}do {self.options(2, True)} od",
            lambda: f"{self.pick('', 'end: ', 'end: ')}do {self.options(1, True)} :: {self.statement(2, True)} od",
            lambda: self.sequence(2, False),
        )
        first = "q = own; " * ("own" in locals_)
        last = self.pick("skip", "y = 0", goto=["x = NEXT(x); goto again"])
        body = f"{first}again: {body};\nout: {last}"
        self.labels += [(kind, "again"), (kind, "out")]
        return f"{head}proctype P{kind}({'byte i' * is_run}){clauses} {{\n{locals_};\n{body}\n}}"

    def init(self):
        if self.has("run"):
            runs = [
                f"run P{kind}({self.small()}){self.pick('', priority=[' priority 2'])}" for kind in range(1, self.kinds)
            ]
            body = self.pick("{}", "atomic {{ {} }}").format("; ".join(runs))
            yield f"init {{ pid p; {body}{self.pick('', '; p = run P1(0)', '; end: _nr_pr <= 2 -> p = run P1(x)')} }}"

    def atom(self):
        kind, label = self.random.choice(self.labels)
        return self.pick(lambda: self.comparison(True), lambda: self.comparison(True), "flag", f"P{kind}@{label}",
                         buffered=["len(c) > 0"], remote=["P0[0]:i == 1"])  # fmt: skip

    def formula(self):
        atoms = {"P": self.atom(), "Q": self.atom()}
        return "".join(atoms.get(letter, letter) for letter in self.random.choice(FORMULAS))

    def never(self):
        first, second = self.atom(), self.atom()
        body = self.pick(
            f"do :: true :: {first} -> break od; accept: do :: {second} od",
            f"do :: {first} -> break :: else od; {second}; {first}",
            f"T: do :: atomic {{ {first} -> assert({second}) }} :: !({first}) -> goto accept_a od; "
            f"accept_a: {second}; goto T",
            f"do :: skip :: {first} -> goto accept_b od; accept_b: do :: {second} :: {first} -> goto accept_b od",
        )
        return f"never p3 {{ {body} }}"
