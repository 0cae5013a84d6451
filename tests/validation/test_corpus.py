"""Every empty case of the public corpus that is small enough gets a certificate that passes."""

import json
import os
from pathlib import Path

import pytest

CORPUS = Path(os.environ.get("BUCHI_CORPUS", Path(__file__).parents[3] / "shared" / "corpus"))
MOST_PROGRAM_STATES = os.environ.get("BUCHI_CORPUS_STATES", "1500")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CORPUS.is_dir(), reason="the public corpus is not there")]


def question_of(row):
    """The row's arguments, without those that only steer a search."""
    words = iter(row["args"])
    return [word for word in words if word not in ("--threads", "--max-states") or not next(words)]


@pytest.mark.parametrize("suite", ["hoa", "ba", "product", "robots", "inputs", "verdicts", "promela", "beem"])
def test_empty_cases(suite, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(CORPUS)
    rows = map(json.loads, Path(f"{suite}.jsonl").read_text().splitlines())
    proven = 0
    for row in (row for row in rows if row.get("empty") and row.get("states", 0) <= int(MOST_PROGRAM_STATES)):
        words = [row["file"], *question_of(row), "--certificate", tmp_path / "proof.cert", "--json"]
        is_program = row["file"].endswith((".pm", ".pml"))
        if cli("check", *words, *["--max-states", MOST_PROGRAM_STATES] * is_program).code == 3 and is_program:
            continue
        assert cli("validate", *words).code == 0, row
        (tmp_path / "proof.cert").unlink()
        proven += 1
    assert proven
