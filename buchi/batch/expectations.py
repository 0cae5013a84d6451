"""Compare results with what a manifest expects."""

from __future__ import annotations

from buchi.batch.jobs import Job, Row, lost_row
from buchi.checking.outcome import EXIT_BAD, EXIT_GOOD, evidence_code, exit_code, worse


def judged(job: Job, rows: list[Row]) -> list[tuple[Row, int]]:
    """Each row, with `expected` if anything is, and its exit code. A property that has no result gets an error."""
    by_name = job.expect if isinstance(job.expect, dict) else {}
    answered = {row["property"] for row in rows}
    if all(row["empty"] is not None for row in rows):
        missing = [name for name in by_name if name not in answered]
        rows = rows + [
            lost_row(job, at, f"no result is for the property {name!r}") for at, name in enumerate(missing, len(rows))
        ]
    results = []
    for row in rows:
        expected = job.expect if isinstance(job.expect, str) else by_name.get(row["property"])
        if expected == row["verdict"] or (row["empty"] is not None and not job.counts):
            code = EXIT_GOOD
        else:
            code = EXIT_BAD if expected and row["empty"] is not None else exit_code(row["verdict"])
        code = worse(code, evidence_code(row.get("failures"), row.get("omissions")))
        results.append((row | {"expected": expected} if expected else row, code))
    return results
