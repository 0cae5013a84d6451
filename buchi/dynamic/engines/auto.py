# cython: language_level=3
"""The default engine: keep evidence for both verdicts, and mend whichever is cheaper.

The work of mending is limited by an account of steps. Each update adds half of what a fresh search has lately cost,
and mending spends from it. So over any run of updates the engine does at most about one and a half times the work of
searching every time.
"""

from __future__ import annotations

import cython
from cython import longlong
from cython.cimports.buchi.dynamic.engines.engine import Engine
from cython.cimports.buchi.dynamic.engines.order import Order
from cython.cimports.buchi.dynamic.engines.short_lasso import ShortLasso
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.path import SpacePath
from buchi.dynamic.engines.engine import CONSTANT, MENDED, SEARCHED

# Each kind of evidence is first given so many steps, and then GROWTH times more, since one is mostly cheap to mend.
FIRST_ALLOWANCE = cython.declare(cython.const[longlong], 1024)
GROWTH = cython.declare(cython.const[longlong], 4)
# One mending stops at this fraction of a pass over the graph, beyond which a fresh search is the better bet.
MENDINGS_IN_A_PASS = cython.declare(cython.const[longlong], 4)
# The account starts with the work of so many passes, so that the first edits can be mended too.
FIRST_PASSES = cython.declare(cython.const[longlong], 2)
# It never holds more than so many, so that a quiet spell does not pay for a long run of hopeless mending.
MOST_PASSES_SAVED = cython.declare(cython.const[longlong], 32)
# A fresh lasso costs about so many steps beside its search: once for setting up, and for each of its edges.
EXTRACTION_OVERHEAD = cython.declare(cython.const[longlong], 4096)
STEPS_FOR_AN_EDGE = cython.declare(cython.const[longlong], 16)
# Looking for a shorter lasso, when one is asked for, has its own account; each update or request earns this.
REVIEW_INCOME = cython.declare(cython.const[longlong], 4096)
# Detours pile up. A lasso that has grown by this factor is not shown to anyone, but renewed.
OVERGROWN_TO_SHOW = 1.5
# As mere evidence it may grow further, and by some edges more, so that a tiny one is not renewed at every detour.
OVERGROWN_TO_KEEP = cython.declare(cython.const[longlong], 2)
HARMLESS_GROWTH = cython.declare(cython.const[longlong], 64)
# A lasso that was shown is only replaced by one that is shorter by this factor, so that it does not flicker.
WORTH_A_CHANGE = 1.25


class Auto(Engine):
    """It keeps a short lasso as evidence of a run, and an order of the nodes as evidence that there is none."""

    def __init__(self, space: LiveSpace, meter: Meter) -> None:
        super().__init__(space, meter)
        self._order = Order(space, meter)
        self._lasso = ShortLasso(space, meter)
        self._search_cost = self._largest_search = self._fresh_length = 0
        self._credit = self._review_credit = MOST_PASSES_SAVED * self._one_pass()
        self._may_be_shorter = False
        self.empty = True

    def restarted(self) -> cython.int:
        self.has_lost = self._may_be_shorter = self._order.starts_changed = self._lasso.doubted = True
        return 0

    def path(self) -> SpacePath:
        """Return the lasso, after renewing it if detours have piled up or additions may have opened a shorter way."""
        usable = self._lasso.exists and not self._lasso.doubted
        self._review_credit = min(self._review_credit + REVIEW_INCOME, MOST_PASSES_SAVED * self._one_pass())
        overgrown = self._lasso.length() > OVERGROWN_TO_SHOW * self._fresh_length
        if not usable or overgrown or (self._may_be_shorter and self._review_credit > 0):
            self._review_credit -= self._renew_lasso(keep_if_close=usable)
        return self._lasso.path()

    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        self.has_lost = True
        return self._lasso.lost(source, target)

    def gained(self, source: uint32_t) -> cython.int:
        self._may_be_shorter = True
        return self._order.gained(source)

    def update(self) -> cython.int:
        self._credit = min(self._credit + self._search_cost // 2 + 1, MOST_PASSES_SAVED * self._one_pass())
        self._review_credit += REVIEW_INCOME
        if not self.empty and not (self.has_lost and (self._lasso.doubted or not self._lasso.exists)):
            return CONSTANT
        if self._order.holds():
            self.empty = True
            return CONSTANT
        started: longlong = self.meter.steps
        mended: cython.int = self._mend(
            started + min(self._credit, self._one_pass() // MENDINGS_IN_A_PASS + FIRST_ALLOWANCE)
        )
        self._credit -= self.meter.steps - started
        if not mended:
            return self.search()
        longest: longlong = OVERGROWN_TO_KEEP * self._fresh_length + HARMLESS_GROWTH
        if not self.empty and self._lasso.length() > longest and self._credit > 0:
            self._credit -= self._renew_lasso(False)
            return SEARCHED
        return MENDED

    def search(self) -> cython.int:
        started: longlong = self.meter.steps
        self.empty = self._order.rebuild()
        is_first: cython.bint = not self._largest_search
        cost: longlong = self.meter.steps - started + 1
        self._search_cost = (self._search_cost + cost) // 2 if self._search_cost else cost
        self._largest_search = max(self._largest_search, cost)
        if not self.empty and self._credit > 0:
            self._credit -= self._renew_lasso(False)
        if is_first:
            self._credit = FIRST_PASSES * self._one_pass()
        return SEARCHED

    def _mend(self, deadline: longlong) -> cython.int:
        """Try both kinds of evidence in turn, with growing allowances, until one of them holds."""
        self._order.hopeless = not self._order.exists
        self._lasso.hopeless = not self._lasso.exists
        allowance: longlong = FIRST_ALLOWANCE
        while self.meter.steps < deadline and not (self._order.hopeless and self._lasso.hopeless):
            if not self._lasso.hopeless and self._lasso.mend(min(self.meter.steps + allowance, deadline)):
                self.empty = False
                return True
            if not self._order.hopeless and self._order.mend(min(self.meter.steps + allowance, deadline)):
                self.empty = True
                return True
            allowance *= GROWTH
        return False

    def _renew_lasso(self, keep_if_close: cython.bint) -> longlong:
        """Extract a fresh lasso and return the work done. With `keep_if_close`, a slight gain replaces nothing."""
        started: longlong = self.meter.steps
        fresh = Engine.path(self)
        self._fresh_length, self._may_be_shorter = fresh.length, False
        if not keep_if_close or self._lasso.length() > WORTH_A_CHANGE * self._fresh_length:
            self._lasso.adopt(fresh)
        return self.meter.steps - started + EXTRACTION_OVERHEAD + STEPS_FOR_AN_EDGE * self._fresh_length

    def _one_pass(self) -> longlong:
        size: longlong = self.space.world.state_count + self.space.world.transition_count
        return max(self._largest_search, size, EXTRACTION_OVERHEAD)
