"""A simulation as it runs. Stdout has the model's output or the steps; questions and closing words go to stderr."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

from buchi.automata.lasso import Step
from buchi.report.output import print_json, printable
from buchi.report.terminal.statements import changes_of, line_of, process_of

_ENDINGS = {
    "end": "the run has ended",
    "steps": "the limit on steps is reached",
    "stopped": "stopped",
    "saved": "the saved run is over",
}
_CAUSES = {"cycle": "the counterexample goes round its cycle for ever", "claim": "the property is violated"}


class SimulationView:
    def __init__(self, file: str, as_json: bool) -> None:
        self._file, self._as_json = file, as_json
        self._count = 0
        self._is_mid_line = False

    def show_output(self, output: str) -> None:
        sys.stdout.write("\n".join(map(printable, output.split("\n"))))
        sys.stdout.flush()
        self._is_mid_line = not output.endswith("\n")

    def show_step(self, step: Step, output: str) -> None:
        if self._as_json:
            print_json({"step": self._count} | step._as_json() | ({"output": output} if output else {}))
        else:
            changes = changes_of(step.details or {})
            self.show_output(printable(f"{self._count:>5}  {self._text(step)}{changes and f'  [{changes}]'}") + "\n")
            if output:
                self.show_output(output.removesuffix("\n") + "\n")
        self._count += 1

    def ask(self, moves: list[list[Step]]) -> int | None:
        """Let the user pick a move. The answer `q`, or the end of the input, stops the run."""
        for number, steps in enumerate(moves, 1):
            self._say(f"{number:>3}) {'  with  '.join(map(self._text, steps))}")
        while True:
            self._say(f"choose 1-{len(moves)}, s to see the state, or q to stop: ", end="")
            line = sys.stdin.readline()
            if not (line and sys.stdin.isatty()):
                self._say("")
            answer = line.strip().lower()
            if not line or answer in ("q", "quit"):
                return None
            if answer in map(str, range(1, len(moves) + 1)):
                return int(answer) - 1
            self._say(moves[0][0].state if answer == "s" else f"there is no choice {answer[:40]!r}")

    def show_summary(self, summary: Mapping[str, Any]) -> None:
        if self._as_json:
            print_json({"summary": summary})
            return
        seed = "" if summary["seed"] is None else f", seed {summary['seed']}"
        counts = f"({summary['steps']:,} step{'s' * (summary['steps'] != 1)}{seed})"
        if violation := summary["violation"]:
            at = summary.get("at", {})
            place = f" at {at['file']}:{at['line']}" if at.get("file") else ""
            self._say(f"{violation}{place}: {summary.get('cause') or _CAUSES.get(violation, '')} {counts}")
            for blocked in summary.get("blocked", ()):
                self._say(f"  {process_of(blocked)} waits at {blocked['file']}:{blocked['line']}")
        else:
            self._say(f"{_ENDINGS[summary['ending']]} {counts}")

    def _text(self, step: Step) -> str:
        details = step.details or {}
        line = line_of(details, self._file)
        return f"{process_of(details):<14} {f'line {line}' if line else '':<9} {details['statement']}"

    def _say(self, text: str, end: str = "\n") -> None:
        start = "\n" if self._is_mid_line and sys.stdout.isatty() else ""
        self._is_mid_line = False
        print(start + printable(text), end=end, file=sys.stderr, flush=True)
