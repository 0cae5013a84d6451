"""Write a checkpoint so that the file is whole at every moment."""

from __future__ import annotations

from buchi.base.errors import UsageError
from buchi.dynamic.checkpoints.sessions import checkpoint_text
from buchi.dynamic.session import Session
from buchi.report.output import whole_file


def write_checkpoint(session: Session, path: str) -> None:
    if path == "-":
        raise UsageError("a checkpoint needs a file, not `-`")
    text = checkpoint_text(session)
    with whole_file(path) as out:
        out.write(text)
