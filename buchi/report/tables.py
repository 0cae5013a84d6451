"""Batch results as CSV and as JUnit XML."""

from __future__ import annotations

import csv
import io
import shutil
from collections import Counter
from tempfile import TemporaryFile
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from buchi.checking.outcome import EXIT_BAD, EXIT_GOOD
from buchi.errors import UsageError
from buchi.report.output import check_writable, printable, whole_file

COLUMNS = (
    "file",
    "index",
    "property",
    "verdict",
    "empty",
    "expected",
    "algorithm",
    "states",
    "transitions",
    "seconds",
    "message",
)
MOST_STEPS_IN_A_FAILURE = 200
Row = dict[str, Any]


class CsvReport:
    """Each row is on disk as soon as it is known, and the file always ends with a whole row."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._size = 0
        try:
            self._file = open(path, "wb", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise UsageError(f"cannot write {path}: {error.strerror}") from None
        self._write(COLUMNS)

    def add(self, row: Row, code: int) -> None:
        row = row | {"message": row.get("error") or row.get("reason") or row.get("violation")}
        self._write(tuple(_cell(row.get(column)) for column in COLUMNS))

    def close(self) -> None:
        self._file.close()

    def _write(self, cells: tuple[object, ...]) -> None:
        line = io.StringIO()
        csv.writer(line).writerow(cells)
        data = rest = line.getvalue().encode()
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            if rest != data:
                self._file.truncate(self._size)
            raise UsageError(f"cannot write {self._path}: {error.strerror}") from None
        self._size += len(data)


def _cell(value: object) -> object:
    if isinstance(value, str):  # a spreadsheet would run it as a formula
        return "'" * value.lstrip(" ").startswith(("=", "+", "-", "@", "\t")) + printable(value)
    return str(value).lower() if isinstance(value, bool) else value


class JunitReport:
    """The totals come first in the file, so the cases wait in a temporary one."""

    def __init__(self, path: str) -> None:
        check_writable(path)
        self._path = path
        self._cases = TemporaryFile("w+", encoding="utf-8")  # noqa: SIM115
        self._counts: Counter[str] = Counter()
        self._seconds = 0.0

    def add(self, row: Row, code: int) -> None:
        name = row["property"] or (f"automaton {row['index']}" if row["index"] else "check")
        self._cases.write(
            f'<testcase classname={_quoted(row["file"])} name={_quoted(name)} time="{row["seconds"]:.6f}">'
        )
        if code != EXIT_GOOD:
            kind = "failure" if code == EXIT_BAD else "error"
            self._counts[kind] += 1
            expected = f"expected {row['expected']}, got " if "expected" in row else ""
            message = ": ".join(filter(None, [expected + row["verdict"], row.get("error") or row.get("reason")]))
            self._cases.write(
                f"<{kind} type={_quoted(row['verdict'])} message={_quoted(message)}>{_steps(row)}</{kind}>"
            )
        self._cases.write("</testcase>\n")
        self._counts["test"] += 1
        self._seconds += row["seconds"]

    def close(self) -> None:
        totals = " ".join(f'{kind}s="{self._counts[kind]}"' for kind in ("test", "failure", "error"))
        with self._cases, whole_file(self._path) as out:
            out.write('<?xml version="1.0" encoding="utf-8"?>\n<testsuites>\n')
            out.write(f'<testsuite name="buchi" {totals} time="{self._seconds:.6f}">\n')
            self._cases.seek(0)
            shutil.copyfileobj(self._cases, out)
            out.write("</testsuite>\n</testsuites>\n")


def _quoted(text: str) -> str:
    return quoteattr(printable(text))


def _steps(row: Row) -> str:
    lines = [
        f"{part}: {step['process']} line {step['line']}: {step['statement']}"
        if step.get("process")
        else f"{part}: {step['state']} {step['label']}"
        for part, steps in (row["lasso"] or {}).items()
        for step in steps[:MOST_STEPS_IN_A_FAILURE]
    ]
    return "\n".join(escape(printable(line)) for line in lines)
