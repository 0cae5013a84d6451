"""A lowered model: for each proctype, a control-flow graph of locations and actions."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from buchi.parsers.promela.tokens import Token
from buchi.promela.program import ir
from buchi.promela.program.displays import Display
from buchi.promela.program.layout import End, Kind
from buchi.promela.program.variables import WORD, Area, Scope, Shared, Variable


class Use(NamedTuple):
    """A statement sends on a channel that may be buffered, receives from it, or tests it; or `xr` or `xs` names it."""

    channel: ir.Expression
    """Its id."""
    end: End
    is_settled: ir.Expression
    """Where this holds, nothing that is done at the other end can change what the statement does."""
    is_monotone: bool
    """Can what is done at the other end only let the statement run, and never stop or alter it?"""
    name: str
    at: Token
    concerns: End
    """The ends that `xr` or `xs` would keep it from: both, if it tests for a length, or for empty or full."""


class Behaviour(NamedTuple):
    kind: Kind
    guard: ir.Expression
    effects: list[ir.Effect]
    port: ir.Expression | None = None
    """The id of the channel of a rendezvous. A receive without one is asked about every offer."""


@dataclass(slots=True, eq=False, repr=False)
class Action:
    """A statement; one on a channel variable has an action for each format that the channel may have."""

    kind: Kind
    guard: ir.Expression
    effects: list[ir.Effect]
    port: ir.Expression | None
    target: Location
    keeps_control: bool
    text: str
    at: Token
    uses: Sequence[Use] = ()
    """Those of the statement, which all its actions share."""
    display: Display = None
    statement: Hashable = field(default_factory=object)
    """Equal for the actions of one statement. Each call of an inline has statements of its own."""

    @property
    def channel(self) -> int | None:
        """The id of the channel of a rendezvous, if it is always the same."""
        return self.port.value if isinstance(self.port, ir.Const) else None

    @property
    def code(self) -> list[ir.Expression | ir.Effect]:
        return [self.guard, *self.effects]


class Option(NamedTuple):
    """An action as one location offers it; see `control.First` for levels and groups."""

    action: Action
    level: int
    group: int
    marks: int = 0
    """In a claim, the marks of the step that it begins. Inside a step, those that it may put in the tally."""


@dataclass(slots=True, eq=False, repr=False)
class Location:
    number: int
    name: str
    at: Token
    options: list[Option] = field(default_factory=list)
    in_d_step: bool = False
    is_last: bool = False
    """Is it the end of the body, where all that is left is to leave?"""
    valid_end: bool = False
    accepting: bool = False
    progress: bool = False
    watched: bool = False
    """Does a remote reference test for it?"""

    @property
    def actions(self) -> list[Action]:
        return [option.action for option in self.options]


@dataclass(slots=True, eq=False, repr=False)
class Proctype:
    """A proctype, init, or the claim. It starts at its first location."""

    number: int
    name: str
    scope: Scope
    locations: list[Location] = field(default_factory=list)
    labels: dict[str, Location | None] = field(default_factory=dict)
    """None for a label that no process can rest at."""
    parameters: list[Variable] = field(default_factory=list)
    provided: ir.Expression = ir.TRUE
    start: list[ir.Effect] = field(default_factory=list)
    """Gives the locals of a new process their initial values."""
    only_pid: int | None = None
    """The pid of its first process, if none is created by `run`."""
    promises: list[Use] = field(default_factory=list)
    """The ends of channels that `xr` and `xs` claim for it alone."""
    is_run: bool = False
    """Does some `run` name it?"""
    atoms: list[ir.Expression] = field(default_factory=list)
    """Of a claim that was built from an automaton: all the conditions that its guards are made of."""
    has_tally: bool = False
    """Of a claim: does a step work out its marks as it goes? See `layout.TALLY_AT`."""
    instances: int = 0
    """The most that are ever created; MAX_PROCESSES if that is not known."""

    @property
    def area(self) -> Area:
        return self.scope.area

    def actions(self) -> list[Action]:
        return list(dict.fromkeys(option.action for location in self.locations for option in location.options))


class TraceAutomaton(NamedTuple):
    """A `trace` or `notrace` assertion. The operations that it watches move it on, so its locations have no options."""

    name: str
    address: int
    """Where the number of its location lies among the globals."""
    locations: list[Location]

    @property
    def location(self) -> ir.Load:
        return ir.Load(WORD, ir.Const(self.address), Shared.BUFFERS)


@dataclass(slots=True, eq=False, repr=False)
class Program:
    scope: Scope
    mtypes: dict[str, int]
    families: dict[str, list[str]]
    proctypes: list[Proctype] = field(default_factory=list)
    starters: list[Proctype] = field(default_factory=list)
    """The processes of the initial state, by pid."""
    claim: Proctype | None = None
    trace: TraceAutomaton | None = None
    claim_frame: int = 0
    claim_writes: bool = False
    """Does the claim assign to anything but its own variables?"""
    frames: list[int] = field(default_factory=list)
    """Where the frame of each pid starts; a vector with n processes ends at frames[n]."""
    start: list[ir.Effect] = field(default_factory=list)
    """Makes the initial state from zeros."""
    loose_uses: list[Use] = field(default_factory=list)
    """Those that belong to no action of a process: in the claim, a `provided` clause or an initial value."""
    features: set[str] = field(default_factory=set)
    """Those of "timeout", "priority", "enabled", "_last", "_nr_pr" and "np_" that it uses."""

    @property
    def area(self) -> Area:
        return self.scope.area

    @property
    def channels_per_process(self) -> int:
        return max((len(proctype.area.channels) for proctype in self.proctypes), default=0)

    @property
    def timeout_lasts(self) -> bool:
        """Does a `timeout` hold to the end of an atomic sequence or a rendezvous? In Spin it does, beside a claim."""
        return self.claim is not None

    def keeps_timeout(self, action: Action) -> bool:
        """If `timeout` holds for an action, does it for the same process's next one?"""
        return action.target.in_d_step or (self.timeout_lasts and action.keeps_control and action.kind is not Kind.SEND)

    def actions(self) -> list[Action]:
        """Those of the processes."""
        return [action for proctype in self.proctypes for action in proctype.actions()]

    def marked_locations(self) -> list[Location]:
        """Those whose `end`, `accept` and `progress` labels count: of the processes and of a trace assertion."""
        own = [location for proctype in self.proctypes for location in proctype.locations]
        return own + self.trace.locations if self.trace else own

    def with_claim(self) -> Iterator[Proctype]:
        yield from self.proctypes
        if self.claim:
            yield self.claim
