"""Whether a robot could go on, asked apart from its trackers so that no plan is disturbed."""

from __future__ import annotations

from collections.abc import Sequence

from buchi.emptiness.couvreur import couvreur
from buchi.emptiness.emerson_lei import emerson_lei
from buchi.kernel.meter import Meter
from buchi.space.live_space import LiveSpace
from buchi.space.properties import Property
from buchi.space.world import World


def has_run(world: World, states: Sequence[int], monitor: Property, progress: Sequence[int]) -> bool:
    """Does the monitor, with this progress, accept some run from one of these states?"""
    space = LiveSpace(world, monitor, monitor.acceptance)
    space.start_at(states, progress)
    search = couvreur if space.acceptance.is_generalized_buchi else emerson_lei
    return search(space, space.acceptance, Meter()) is not None
