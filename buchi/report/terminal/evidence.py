"""The evidence for a good verdict, for people."""

from __future__ import annotations

from rich.console import Console

from buchi.checking.outcome import Outcome
from buchi.report.terminal.pieces import count, text


def show_evidence(out: Console, outcome: Outcome) -> None:
    lines = []
    if outcome.certificate:
        lines.append((f"Certificate: {outcome.certificate}", "dim"))
    if outcome.vacuous:
        lines.append((f"It holds vacuously: {outcome.vacuity}.", "yellow"))
    elif outcome.vacuous is not None:
        lines.append(("It is not vacuous.", "dim"))
    if outcome.unreached:
        lines.append((f"No run reaches {count(len(outcome.unreached), 'statement')}:", "yellow"))
        lines += [("  {file}:{line}: {process}: {statement}".format(**entry), "") for entry in outcome.unreached]
    elif outcome.unreached is not None:
        lines.append(("Every statement is reached.", "dim"))
    lines += [(f"Failure: {failure}.", "red") for failure in outcome.failures]
    lines += [(f"{omission[0].upper()}{omission[1:]}.", "yellow") for omission in outcome.omissions]
    for line, style in lines:
        out.print(text(f"  {line}", style), soft_wrap=True)
