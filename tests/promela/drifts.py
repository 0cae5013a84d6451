"""Tiny random programs that loop, by seed. An edit makes an earlier cycle settle late, or drift for ever.

Only initial values are edited, so statements keep their text. Some properties are never claims, and some are split.
"""

import random

VARIABLES = ("x", "y", "n")
CLAIMS = (
    "accept: do :: P od",
    "do :: true :: P -> break od; accept: do :: Q od",
    "accept: do :: P -> goto out :: else od; out: false",
    "bit seen; accept: do :: atomic { !seen -> seen = (P) } od",
)
FORMULAS = (
    *("<> (P)", "[] <> (P)", "<> [] (P)", "[] ((P) -> <> (Q))", "([] <> (P)) -> [] <> (Q)", "<> ((P) && X (Q))"),
    "!(([] <> (P)) && ([] <> (Q)) && ([] <> (R)) && ([] <> (S)) && ([] <> (T)) && ([] <> true))",
    "(([] <> (P)) -> [] <> (Q)) && (([] <> (R)) -> [] <> (S)) && (([] <> (T)) -> <> [] (P))",
)


class Drift:
    def __init__(self, seed):
        self.random = random.Random(seed)
        values = ", ".join(f"{name} = {self.random.choice('0001')}" for name in (*VARIABLES, "k"))
        self.text = f"byte {values}; bit flag;\n"
        self.text += f"active proctype P0() {{ do :: {self.assignment()}; {self.assignment()} od }}\n"
        self.text += f"active proctype P1() {{ {self.test()} -> flag = true }}\n"
        self.properties = "".join(f"never N{at} {{ {self.filled(CLAIMS)} }}\n" for at in range(2))
        self.properties += "ltl p { <> flag }\n"

    def assignment(self):
        return self.random.choice(["x = k", "x = y", "y = k", "y = x", "n = n + k", "n = n + k", "n++"])

    def test(self):
        return self.random.choice(["x", "!x", "y", "x == y", "x != k", "n < 9", "n != 5", "!n", "flag", "!flag"])

    def formula(self):
        return self.filled(FORMULAS)

    def filled(self, patterns):
        return self.random.choice(patterns).translate({ord(name): self.test() for name in "PQRST"})
