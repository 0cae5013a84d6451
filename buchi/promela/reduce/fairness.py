"""What weak fairness asks of the reductions that reorder steps.

A run is fair to a process that stays where it is if that is blocked again and again. A reduced search can see this only
in the states that it expands in full. So a step that is taken eagerly on a cycle must never change whether such a
process could move. Private statements do not, since they write nothing that its guards read. These would:

| step                                          | what is done about it                                               |
| --------------------------------------------- | ------------------------------------------------------------------- |
| one that gets ready for a rendezvous          | it is not private                                                   |
| a send that refills what a third process took | a channel is relied on only if each of its two ends has one user    |
| a send into a channel that was made anew      | local channels are not relied on if their owners can come back      |
| an exit                                       | it is eager only once nobody can start a process, so on no cycle    |
| any, since it keeps `timeout` false           | nothing is reordered in a model with `timeout`                      |

The only reader of a channel, while it stays where it is, lets only so many messages in, so no send there is on a cycle.
The same holds for the only writer. And a fair run takes every eager step in the end, so the reduced one adds none.
"""

from __future__ import annotations

from buchi.promela.program.layout import MAX_PROCESSES
from buchi.promela.program.proctypes import Program


def why_fairness_forbids(program: Program) -> str | None:
    return "the model uses timeout under --fair" if "timeout" in program.features else None


def renews_channels(program: Program) -> bool:
    """May processes that have channels of their own be started again and again?"""
    return any(proctype.area.channels and proctype.instances >= MAX_PROCESSES for proctype in program.proctypes)
