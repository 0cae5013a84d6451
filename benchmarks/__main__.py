"""Run the named benchmarks, or all. Each prints Markdown tables; docs/benchmarks/ holds the current ones."""

import sys
from importlib import import_module

from benchmarks.harness import machine

NAMES = (
    "hoa",
    "driving",
    "dynamic",
    "promela",
    "formulas",
    "editing",
    "inclusion",
    "bitstate",
    "evidence",
    "cycles",
    "batch",
    "structure",
    "parallel",
    "readers",
    "maps",
    "ticks",
)


def main(words: list[str]) -> int:
    if words and words[0] not in NAMES:
        print(f"usage: python -m benchmarks [NAME [PART...]]; the names are {', '.join(NAMES)}", file=sys.stderr)
        return 2
    print(machine())
    for name in words[:1] or NAMES:
        print(f"\n# {name}", flush=True)
        sys.argv = [name, *words[1:]]
        import_module(f"benchmarks.{name}").main()
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
