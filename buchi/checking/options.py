"""Each option of a request, declared once.

The flags and their help, the keys of buchi.toml and the names of checks are made from this table. An option's value
lands in one field of a `Request`, which has its default. The whole request is the cache's key, and goes to workers.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from buchi.automata.model import FAIRNESS_MODES, REDUCE_MODES
from buchi.checking import option_types as types
from buchi.emptiness.algorithms import BUILT_IN
from buchi.parsers.source import UNKNOWN_PIXELS

# The groups of `--help`, in their order.
QUESTION = "the question (default: the model's own properties, or its emptiness)"
SEARCH = "the search"
EVIDENCE = "evidence for `empty`, `holds` and `infeasible`"
LIMITS = "limits (past one, the verdict is `unknown` and the exit code 3)"
READING = "reading the model"
PROMELA = "for Promela"
ROBOTS = "for robots and maps"
GROUPS = (QUESTION, SEARCH, EVIDENCE, LIMITS, READING, PROMELA, ROBOTS)

# A scope names the commands, the Python functions and the manifest that take an option.
MANIFEST = "buchi.toml"
_CHECKS = frozenset({"check", "batch", MANIFEST, "buchi.check"})
_ASKS = _CHECKS | {"replay", "validate", "simulate", "cycles", "convert"}
_PROVES = _ASKS | {"buchi.validate"}
_FOLLOWS = _PROVES | {"buchi.DynamicChecker"}
_PLANS = _CHECKS | {"replay", "ros", "buchi.DynamicChecker"}
_LIMITED = _PROVES | {"analyze", "ros"}
_READS = _ASKS - {"buchi.check"} | {"analyze", "ros", "buchi.load"}

# `replay` takes these flags only to say why it cannot follow them.
_REFUSED_BY_REPLAY = {"replay": ""}

# The formats that an option applies to.
_GRAPHS, _SITES = ("graphml", "dot", "grph"), ("yaml", "geojson")


class Option(NamedTuple):
    name: str
    """The keyword in Python, and the key in buchi.toml."""
    field: str
    """Where a request holds the value: a part and its field, such as `limits.seconds`."""
    type: types.OptionType
    usage: str
    """The flag and its value as `--help` shows them. Other spellings of the flag may come between the two."""
    help: str
    group: str
    scope: frozenset[str]
    help_in: Mapping[str, str] = {}
    """The help for the commands in which the option means something else. An empty one hides the flag."""
    formats: tuple[str, ...] | None = None
    """The formats that the option applies to, if the others refuse it."""
    winner: Literal["manifest", "command", "both"] = "manifest"
    """Which value counts if the command line and buchi.toml both give one."""
    is_question: bool = False
    """Each value gives results of its own."""
    is_single: bool = False
    """A second value is refused, since the verdict would say nothing of the first."""
    is_setting: bool = True
    """It tells the checks of one model apart, in reports and in the names of certificates."""
    is_in_cache_key: bool = True

    @property
    def flags(self) -> list[str]:
        return [word for word in self.usage.split() if word.startswith("-")]

    @property
    def part(self) -> str:
        return self.field.partition(".")[0]

    @property
    def attribute(self) -> str:
        return self.field.partition(".")[2]


# The order is that of the settings in the names of JUnit cases.
# fmt: off
OPTIONS = (
    Option("ltl", "question.ltl", types.FORMULAS,
           "--ltl F", "do all runs satisfy the formula?",
           QUESTION, _FOLLOWS, is_question=True),
    Option("formulas", "question.ltl", types.FORMULA_FILES,
           "--formulas FILE", "each line as an --ltl, perhaps as `name: formula`",
           QUESTION, _FOLLOWS, is_question=True, is_setting=False),
    Option("mission", "question.mission", types.FORMULAS,
           "--mission F", "does some run satisfy the formula?",
           QUESTION, _FOLLOWS | {"ros", "analyze", "buchi.analyze"}, is_question=True,
           help_in={"analyze": "also find the states and transitions that it cannot do without"}),
    Option("never", "question.never", types.AUTOMATA,
           "--never FILE", "is no run accepted by this automaton of bad runs?",
           QUESTION, _FOLLOWS, is_question=True),
    Option("spec", "question.spec", types.AUTOMATA,
           "--spec FILE", "is every run accepted by this automaton of good runs?",
           QUESTION, _FOLLOWS, is_question=True, help_in=_REFUSED_BY_REPLAY),
    Option("claim", "question.claim", types.CLAIMS,
           "--claim NAME", "this one of the model's own properties",
           QUESTION, _FOLLOWS, is_question=True),
    Option("name", "question.name", types.TEXT,
           "", "what the result calls the property",
           QUESTION, frozenset({MANIFEST}), is_setting=False),
    Option("safety", "question.safety", types.SWITCH,
           "--safety", "look only for failing assertions and deadlocks",
           PROMELA, _PROVES, help_in=_REFUSED_BY_REPLAY),
    Option("non_progress", "question.non_progress", types.SWITCH,
           "--non-progress", "is there a cycle without a progress label?",
           PROMELA, _PROVES, help_in=_REFUSED_BY_REPLAY),
    Option("fair", "question.fair", types.SWITCH,
           "--fair", "only weakly fair runs count",
           PROMELA, _PROVES, help_in=_REFUSED_BY_REPLAY),
    Option("fairness", "question.fairness", types.choice(*FAIRNESS_MODES, annotation="str | None"),
           "--fairness", "only fair runs count: to each process, or with `choices` to each option",
           PROMELA, _PROVES, help_in=_REFUSED_BY_REPLAY),
    Option("reduce", "question.reduce", types.choice(*REDUCE_MODES),
           "--reduce", "`none` stores every state; `audit` checks each reduction, slowly",
           PROMELA, _ASKS, winner="command"),
    Option("free", "question.free", types.SWITCH,
           "--free", "propositions that the model does not declare are unconstrained",
           QUESTION, _FOLLOWS),
    Option("assertions", "question.assertions", types.SWITCH,
           "--assertions", "as --safety, but a deadlock is no violation",
           PROMELA, _PROVES, help_in=_REFUSED_BY_REPLAY),
    Option("coverage", "evidence.coverage", types.FINDING,
           "--coverage", "which statements does no run reach?",
           PROMELA, _CHECKS),
    Option("soft", "question.soft", types.WISHES,
           "--soft F", "a wish to meet beside the mission; repeatable, the most important first",
           ROBOTS, _PLANS),
    Option("why", "question.why", types.SWITCH,
           "--why", "if the mission is infeasible, say what conflicts and which edits would mend it",
           ROBOTS, _CHECKS | {"replay"}),

    Option("format", "options.format", types.TEXT,
           "--format NAME", "%(formats)s (default: by extension, then by content)",
           READING, _READS),
    Option("start", "options.start", types.STATE,
           "--start S", "the initial state of an edge list or a robot model; X,Y, or 1.5m,-2m on a map",
           READING, _READS, formats=(*_GRAPHS, *_SITES, "grid"), is_single=True),
    Option("accepting", "options.accepting", types.STATE_NAMES,
           "--accepting A,B", "the accepting states of an edge list (default: all)",
           READING, _READS - {"cycles", "ros"}, formats=_GRAPHS),
    Option("unknown", "options.unknown", types.choice(*UNKNOWN_PIXELS, annotation="str | None"),
           "--unknown", "ROS map: can unknown pixels be driven on? (default: blocked)",
           ROBOTS, _READS, formats=("yaml",)),
    Option("radius", "options.radius", types.METRES,
           "--radius R", "keep more than R metres from obstacles, and from a ROS map's walls",
           ROBOTS, _READS, formats=_SITES),
    Option("clearance", "options.clearance", types.METRES,
           "--clearance D", "map: prefer D metres more, also from what the mission forbids",
           ROBOTS, _READS, formats=("yaml",)),
    Option("moves", "options.moves", types.MOVES,
           "--moves 8", "map or grid: move diagonally too (default: 4)",
           ROBOTS, _READS, formats=("yaml", "grid")),
    Option("cell", "options.cell", types.METRES,
           "--cell SIZE", "ROS map: join pixels into cells of SIZE metres",
           ROBOTS, _READS, formats=("yaml",)),
    Option("task", "options.task", types.PATH,
           "--task FILE", "take the mission from the hard_task and soft_task of this file",
           ROBOTS, _READS, formats=_SITES, is_single=True),
    Option("graph", "options.graph", types.FLEET,
           "--graph N", "Open-RMF building: the fleet's lanes (default: the lowest number)",
           ROBOTS, _READS, formats=("yaml",)),

    Option("algorithm", "strategy.algorithm", types.ALGORITHM,
           "--algorithm NAME", ", ".join(BUILT_IN),
           SEARCH, _CHECKS),
    Option("threads", "strategy.threads", types.THREADS,
           "--threads N", "threads of a parallel search (default: all cores)",
           SEARCH, _CHECKS - {MANIFEST}, is_setting=False, is_in_cache_key=False),
    Option("shortest", "strategy.shortest", types.SWITCH,
           "--shortest", "look for the lasso of the fewest steps, or least weight; says if unproven",
           SEARCH, _CHECKS),
    Option("optimal", "strategy.optimal", types.SWITCH,
           "--optimal", "plan the cheapest lap, and then the cheapest way to it",
           ROBOTS, _PLANS,
           help_in=dict.fromkeys(("replay", "ros"), "keep the lap the cheapest there is after every update")),
    Option("counterexamples", "tactics.counterexamples", types.COUNT_OR_ALL,
           "--counterexamples N", "go on after a violation, for N results or `all`",
           PROMELA, _CHECKS),
    Option("bitstate", "tactics.bitstate", types.SIZE,
           "--bitstate SIZE", "a lossy search in a table of this size, such as 256M; never `holds`",
           PROMELA, _CHECKS),
    Option("swarm", "tactics.swarm", types.SEARCHES,
           "--swarm N", "N differing bitstate searches (default size: 64M each)",
           PROMELA, _CHECKS),
    Option("scheduler", "tactics.scheduler", types.TEXT,
           "--scheduler ADDRESS", "run --swarm on a Dask cluster",
           PROMELA, frozenset({"check", "buchi.check"}), is_setting=False),

    Option("certificate", "evidence.certificate", types.CERTIFICATE,
           "--certificate FILE", "write a proof of the verdict, for `validate`",
           EVIDENCE, frozenset({"check", "buchi.check"}), is_setting=False),
    Option("certificates", "evidence.certificate", types.CERTIFICATE,
           "--certificates --certificate FOLDER", "write proofs into FOLDER",
           EVIDENCE, frozenset({"batch", MANIFEST}), winner="command", is_setting=False),
    Option("validate", "evidence.validates", types.SWITCH,
           "--validate", "check those proofs instead of searching; a missing one fails",
           EVIDENCE, frozenset({"batch"}), is_setting=False),
    Option("vacuity", "evidence.vacuity", types.FINDING,
           "--vacuity", "which propositions make no difference to a property that holds?",
           EVIDENCE, _CHECKS),

    Option("timeout", "limits.seconds", types.SECONDS,
           "--timeout SECONDS", "for each result, reading included",
           LIMITS, _LIMITED | {"buchi.simulate"}),
    Option("max_states", "limits.states", types.STATES,
           "--max-states N", "states that a search may visit",
           LIMITS, _LIMITED),
    Option("max_memory", "limits.memory_bytes", types.SIZE,
           "--max-memory SIZE", "resident memory, such as 512M or 2G; a bare number is MiB",
           LIMITS, _LIMITED),

    Option("labels", "options.labels", types.LABELS,
           "--label NAME=X,Y", "label a cell, or X1,Y1..X2,Y2; repeatable",
           ROBOTS, _READS, formats=(*_SITES, "grid"), winner="both"),
    Option("events", "options.events", types.NAMES,
           "--event NAME", "declare a proposition that the world raises, and that holds at no place; repeatable",
           ROBOTS, _READS, formats=(*_SITES, "grid"), winner="both"),
    Option("masks", "options.masks", types.MASKS,
           "--mask NAME=FILE", "label what another ROS map has occupied; repeatable",
           ROBOTS, _READS, formats=_SITES, winner="both"),
    Option("defines", "options.defines", types.MACROS,
           "-D NAME[=VALUE]", "define a macro; repeatable",
           PROMELA, _READS - {"ros"}, winner="both"),
)
# fmt: on
OPTION_BY_NAME = {option.name: option for option in OPTIONS}


def options_of(user: str) -> list[Option]:
    """Return the options of a command, of a Python function such as `buchi.load`, or of the manifest."""
    return [option for option in OPTIONS if user in option.scope]
