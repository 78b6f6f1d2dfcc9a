"""The kinds of run that the intervals allow for.

Sparse counts do not show when, within a gap, the fish came and died. How much that matters depends
on how ragged the run was, and the counts say only a little about that. So each kind is fitted in
turn, and weighted by how well it explains them.

The figures were chosen for coverage, on the designs that `benchmarks.residence_designs` lists as
`TUNING`. Rerun `benchmarks.residence_coverage` and `benchmarks.residence_thinning` after a change.
"""

from typing import NamedTuple


class Scenario(NamedTuple):
    weight: float
    """Before the counts are seen, and relative to the others."""

    length: float
    """The time over which the curve of arrivals bends, in SDs of the arrival date."""

    pulses: float = 0.0
    """The squared CV of each day's arrivals about that curve."""

    scatter: float = 0.0
    """The CV of live detection between surveys."""

    bouts: float = 0.0
    """The variance, in days², by which deaths run early or late together."""

    looseness: float = 1.0
    """A factor on the doubt about the form of lifetimes, and about their trend."""


SCENARIOS = {
    "one smooth peak": Scenario(1, 3),
    "several peaks": Scenario(0.3, 1, bouts=0.02, looseness=3),
    "pulses": Scenario(0.18, 4, pulses=1.8),
    "freshets": Scenario(0.005, 0.4, pulses=0.3),
    "varying detection": Scenario(0.05, 3, scatter=0.12),
    "all ragged": Scenario(0.1, 2, pulses=0.7, scatter=0.22, bouts=1, looseness=2),
}

# Something of each, from whose fit the others start.
MIDDLING = Scenario(0, 1, pulses=0.1, scatter=0.06)
