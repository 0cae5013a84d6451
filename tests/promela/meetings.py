"""Tiny random programs of rendezvous whose channels depend on the state, by seed.

A send asks only the processes that listen on its channel, so these vary all that may decide who does.
"""

import random

CLAUSES = ("", "", "", " provided (x != 1)", " provided (!timeout || x)", " provided (shut[x] == 0)")


class Meeting:
    """`text` is the model. No run makes `x` more than 2, and with 2 it is out of range for `shut`."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.size = self.pick(3, 3, 67)
        lines = [f"chan c[{self.size}] = [0] of {{ byte }}; chan b = [1] of {{ byte }}; byte x; bit shut[2]"]
        lines += [self.process(number) for number in range(self.pick(2, 3))]
        self.text = "\n".join(lines) + "\n"

    def pick(self, *choices):
        """One of the choices. A function is called."""
        chosen = self.random.choice(choices)
        return chosen() if callable(chosen) else chosen

    def channel(self):
        far = ["64", "65", "i * 32"] * (self.size > 64)  # ids that are equal modulo 64
        index = self.pick("0", "0", "1", "1", "i", "x", "_pid", "len(b)", "_last", "(timeout -> 1 : 0)", *far)
        return self.pick(f"c[{index}]", f"c[{index}]", "q")

    def transfer(self):
        return self.channel() + self.pick("!1", "!i", "!x", "?_", "?i", "?x", "?1")

    def simple(self):
        return self.pick(*[self.transfer] * 5, "q = c[i]", "q = b", "i = (i + 1) % 3", "x = (x + 1) % 3", "x = 2")

    def statement(self):
        return self.pick(
            self.simple, self.simple, self.simple,
            lambda: f"atomic {{ {self.simple()}; {self.simple()} }}",
            lambda: f"if :: {self.transfer()} :: {self.pick(self.simple, 'timeout')} -> {self.simple()} fi",
            lambda: f"{{ skip; {{ {self.simple()} }} unless {{ {self.transfer()} }} }}",
        )  # fmt: skip

    def process(self, number):
        options = " ".join(f":: {self.statement()}" for _ in range(self.pick(1, 2, 3)))
        body = f"byte i; chan q; q = c[{self.pick(0, 1)}]; end: do {options} od"
        return f"active proctype P{number}(){self.pick(*CLAUSES)} {{ {body} }}"
