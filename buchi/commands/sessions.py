"""The session that `replay` and `ros` begin with: a new one, or that of their checkpoint."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace

from buchi.automata.model import Question
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.answering import is_program
from buchi.checking.files import with_automaton_loaded
from buchi.checking.request import Request
from buchi.commands import options
from buchi.dynamic.session import Session
from buchi.report.output import check_writable


def add_checkpoint_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="start from FILE if it exists, and keep all of the checker's state there"
    )


def session_for(arguments: Namespace, request: Request, budget: Budget) -> Session:
    asked, optimal = request.only_question(arguments.command), request.strategy.optimal
    if arguments.checkpoint:
        check_writable(arguments.checkpoint)
    if not (arguments.checkpoint and os.path.exists(arguments.checkpoint)):
        model = options.load_model(arguments.file, request, budget)
        if is_program(model):
            _refuse_questions_of_programs(asked)
        return Session.of(model, with_automaton_loaded(asked, None, budget), arguments.engine, budget, optimal)
    from buchi.dynamic.checkpoints.sessions import restored

    session = restored(arguments.checkpoint, budget)
    own, kept = session.question, session.editor.options
    source = session.model.source
    differences = {
        f"its own model, {source}": os.path.basename(arguments.file) not in ("-", os.path.basename(source)),
        "its own question": (asked.ltl or asked.mission) and (asked.ltl, asked.mission) != (own.ltl, own.mission),
        "its own wishes": not set(asked.soft) <= set(own.soft),
        "a plan that need not be optimal": optimal and not kept.optimal,
        f"the engine {kept.engine}": arguments.engine not in ("auto", kept.engine),
    }
    if found := [text for text, differs in differences.items() if differs]:
        session.notes.append(f"{arguments.checkpoint} goes on with {' and '.join(found)}, whatever the flags say")
    return session


def _refuse_questions_of_programs(asked: Question) -> None:
    for name in ("claim", "safety", "assertions", "non_progress", "fair", "fairness"):
        if getattr(asked, name):
            flag = "--" + name.replace("_", "-")
            raise UsageError(f"a replay sees only the state graph of a Promela model, so it cannot follow {flag}")
