"""Run conformance suites under each algorithm, on the rows whose conditions it takes.

usage: each_algorithm.py CONFORMANCE SUITE...
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

TAKES_FIN = {"ndfs": False, "tarjan": False, "couvreur": False, "owcty": False, "parallel": False, "emerson-lei": True}


def has_fin(corpus: Path, row: dict) -> bool:
    files = [corpus / word for word in (row["file"], *row["args"]) if word.endswith(".hoa")]
    return any(re.search(rb"Acceptance:.*Fin", file.read_bytes()) for file in files)


def main(conformance: str, *suites: str) -> int:
    corpus, failures = Path(conformance).resolve().with_name("corpus"), 0
    for algorithm, takes_fin in TAKES_FIN.items():
        with tempfile.TemporaryDirectory() as root:
            for folder in filter(Path.is_dir, corpus.iterdir()):
                Path(root, folder.name).symlink_to(folder)
            for suite in suites:
                lines = (corpus / f"{suite}.jsonl").read_text().splitlines(keepends=True)
                taken = [line for line in lines if takes_fin or not has_fin(corpus, json.loads(line))]
                Path(root, f"{suite}.jsonl").write_text("".join(taken))
            print(f"{algorithm}: ", end="", flush=True)
            failures += subprocess.call([sys.executable, conformance, "--root", root, "--", "--algorithm", algorithm])
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
