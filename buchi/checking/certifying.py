"""The certificate of one file, which has a proof for each good verdict: writing it, and judging it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from buchi.automata.model import Model, Question
from buchi.base.limits import Budget
from buchi.checking.answering import is_program
from buchi.kernel.bulk import no_collection
from buchi.parsers.source import LOCAL_DISK, Disk, content_of
from buchi.validation.certificate_format import CertificateFile, Subject, heading, packed
from buchi.validation.certificates import check_proof
from buchi.validation.numberings import Unproven


def _subject(place: int, question: Question) -> Subject:
    return Subject(place, question.title, (question.ltl or question.mission) if question.name else None)


class Certificate:
    """A certificate that is being put together."""

    def __init__(self) -> None:
        self._subjects: list[Subject] = []
        self._proofs: list[bytes] = []

    @property
    def has_proofs(self) -> bool:
        return bool(self._proofs)

    def add(
        self, model: Model, place: int, question: Question, budget: Budget, keeps_failed: bool = True
    ) -> str | None:
        """Add the proof of a good verdict. If the verdict is wrong, return why; what is added then does not pass."""
        from buchi.checking.proving import prove

        proof, fault = prove(model, question, budget)
        if keeps_failed or not fault:
            self._proofs.append(packed(proof))
            self._subjects.append(_subject(place, question))
        return fault

    def write(self, path: str, makes_folder: bool = False, disk: Disk = LOCAL_DISK) -> None:
        disk.write(path, b"".join([heading(self._subjects), *self._proofs]), makes_folder)


@dataclass
class Judgement:
    """Whether a certificate proves the verdict of one question. It is true if it does.

    Attributes
    ----------
    valid : bool
    reason : str or None
        Why it does not.
    proves : str or None
        "empty", "holds" or "infeasible", if it is valid.
    property : str or None
        The formula, or its name.
    states : int
        How many states the proof lists.
    warnings : list of str
    """

    valid: bool
    property: str | None
    proves: str | None = None
    states: int = 0
    reason: str | None = None
    warnings: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.valid

    def as_json(self) -> dict[str, Any]:
        return dict(vars(self))


class StoredCertificate:
    """It is read when it is first needed. A file that cannot be read, or is of another version, raises InputError."""

    def __init__(self, path: str, disk: Disk = LOCAL_DISK) -> None:
        self.path, self._disk = path, disk
        self._content: bytes | None = None
        self._file: CertificateFile | None = None

    def judge(self, model: Model, place: int, question: Question, budget: Budget) -> Judgement:
        if self._content is None:
            self._content = content_of(self.path, self._disk)
        try:
            file = self._file = self._file or CertificateFile(self.path, self._content, budget)
            numbers = file.places_of(_subject(place, question))
        except Unproven as fault:
            return Judgement(False, question.title, reason=str(fault))
        reasons = []
        for number in numbers:  # several questions may have one title
            try:
                with no_collection():
                    states = check_proof(file, number, model, question, budget)
            except Unproven as fault:
                reasons.append(f"{fault}{_remark(file.subjects[number].property, question)}")
            else:
                return Judgement(True, question.title, question.verdict(True, is_program(model)), states)
        return Judgement(False, question.title, reason=reasons[0])


def _remark(title: str | None, question: Question) -> str:
    if title == question.title:
        return ""
    return f" (it was written for {'the model alone' if title is None else repr(title)})"
