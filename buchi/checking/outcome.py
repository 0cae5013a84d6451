"""The answer to one question."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from buchi.automata.lasso import Lasso
from buchi.automata.model import Model, Question
from buchi.base.errors import InputError, LimitReached, MemoryLimitReached, reason_of

if TYPE_CHECKING:
    from buchi.problems.reasons.why import Why

EXIT_GOOD, EXIT_BAD, EXIT_ERROR, EXIT_UNKNOWN = 0, 1, 2, 3
_EXIT_CODES = {
    "empty": EXIT_GOOD,
    "holds": EXIT_GOOD,
    "feasible": EXIT_GOOD,
    "error": EXIT_ERROR,
    "unknown": EXIT_UNKNOWN,
}
_BY_SEVERITY = (EXIT_GOOD, EXIT_BAD, EXIT_UNKNOWN, EXIT_ERROR)
# The smallest searches take microseconds.
_DIGITS_OF_SECONDS = 7


def exit_code(verdict: str) -> int:
    return _EXIT_CODES.get(verdict, EXIT_BAD)


def worse(first: int, second: int) -> int:
    """The exit code of two results together."""
    return max(first, second, key=_BY_SEVERITY.index)


def evidence_code(failures: object, omissions: object) -> int:
    """The exit code that a result's evidence calls for, whatever its verdict."""
    return EXIT_UNKNOWN if omissions else EXIT_BAD if failures else EXIT_GOOD


@dataclass
class Outcome:
    """A verdict, with its counts, its lasso and its evidence."""

    file: str
    index: int = 0
    property: str | None = None
    verdict: str = "unknown"
    empty: bool | None = None
    algorithm: str | None = None
    states: int = 0
    transitions: int = 0
    seconds: float = 0.0
    lasso: Lasso | None = None
    reason: str | None = None
    warnings: list[str] = field(default_factory=list)
    shortest: str | None = None
    reductions: list[str] | None = None
    reductions_off: dict[str, str] = field(default_factory=dict)
    coverage: float | None = None
    certificate: str | None = None
    vacuous: list[str] | None = None
    vacuity: str | None = None
    unreached: list[dict[str, Any]] | None = None
    failures: list[str] = field(default_factory=list)
    """What makes a good verdict a failure."""
    omissions: list[str] = field(default_factory=list)
    """The evidence that was asked for, but that a limit stopped."""
    why: Why | None = None
    dropped: list[str] = field(default_factory=list)
    automaton: int | None = None
    """The place of the automaton in its file. It differs from `index` once an automaton has had several results."""
    formula: str | None = None
    """The formula that was asked, if `property` is a name for it."""
    spec: bool = False
    """Is `property` an automaton of good runs?"""
    reused: str | None = None
    """If no search was needed: "verdict" or "counterexample"."""
    earlier_counterexample: dict[str, Any] | None = None
    """If the question's last counterexample is none any more: the `step` at which it stops, and the `cause`."""
    was: str | None = None
    """Under a watch: the verdict before the last save, if that was another."""
    _error: Exception | None = field(default=None, repr=False, compare=False)
    _model: Model | None = field(default=None, repr=False, compare=False)
    _question: Question | None = field(default=None, repr=False, compare=False)
    _lacked_memory: bool = field(default=False, repr=False, compare=False)

    @classmethod
    def failure(cls, file: str, index: int, error: Exception, title: str | None = None) -> Outcome:
        placed = isinstance(error, InputError) and error.file is not None
        return cls(file, index, title, "error", reason=str(error) if placed else f"{file}: {error}", _error=error)

    def _stopped_by(self, stop: LimitReached | MemoryError) -> Outcome:
        """Note why the verdict is unknown, and return this outcome."""
        self.lasso, self.reason = None, reason_of(stop)
        self._lacked_memory = isinstance(stop, MemoryLimitReached | MemoryError)
        return self

    def _note_reductions(self, why_off: dict[str, str | None]) -> None:
        """Take each reduction that the model has, with the reason why it is off if it is."""
        if why_off:
            self.reductions = [name for name, reason in why_off.items() if not reason]
            self.reductions_off = {name: reason for name, reason in why_off.items() if reason}

    def exit_code(self) -> int:
        return worse(exit_code(self.verdict), evidence_code(self.failures, self.omissions))

    def __getstate__(self) -> dict[str, Any]:
        """Leave the model out when the outcome is pickled."""
        question = self._question if self._question and self._question.soft else None  # another may hold a model
        return vars(self) | {"_model": None, "_question": question}

    def as_json(self) -> dict[str, Any]:
        """The object that `buchi check --json` prints."""
        row: dict[str, Any] = {
            "file": self.file,
            "index": self.index,
            "property": self.property,
            "verdict": self.verdict,
            "empty": self.empty,
            "algorithm": self.algorithm,
            "states": self.states,
            "transitions": self.transitions,
            "seconds": round(self.seconds, _DIGITS_OF_SECONDS),
        }
        if self.automaton not in (None, self.index):
            row["automaton"] = self.automaton
        row |= self.lasso._as_json() if self.lasso else {"lasso": None, "word": None}
        if self.reductions is not None:
            row |= {"reductions": self.reductions, "reductions_off": self.reductions_off}
        findings = {"coverage": self.coverage, "vacuous": self.vacuous, "unreached": self.unreached}
        row |= {key: value for key, value in findings.items() if value is not None}
        if self._question and self._question.soft:
            row["dropped"] = self.dropped
        if self.why:
            row["why"] = self.why._as_json()
        optional = {
            "error" if self.verdict == "error" else "reason": self.reason,
            "shortest": self.shortest,
            "warnings": self.warnings,
            "certificate": self.certificate,
            "vacuity": self.vacuity,
            "failures": self.failures,
            "omissions": self.omissions,
            "formula": self.formula,
            "spec": self.spec,
            "reused": self.reused,
            "was": self.was,
            "earlier_counterexample": self.earlier_counterexample,
        }
        return row | {key: value for key, value in optional.items() if value}
