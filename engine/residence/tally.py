"""What each fish adds to the counts, and to the errors of two plain estimates made from them.

The estimates are fish-days and deaths up to the last survey. The first is the trapezoid area. The
second is a steadier twin of the paper's escapement, in which deaths are level within each gap.

A tally is a vector: the live counts corrected for detection, then the carcass counts, then the two
errors (truth less estimate). A fish's expected tally is one term for the day it arrives plus one
for the day it dies, so that of a whole run follows from its daily arrivals and deaths.
"""

from dataclasses import dataclass

import numpy as np

from engine.estimate import Floats
from engine.residence.surveys import Surveys
from engine.residence.t3 import T3Fit, trapezoid_weights

# Beyond this many surveys, neighbours' counts are summed. It bounds the cost, and the errors stay
# those of estimates from every survey.
MOST_COUNTS = 24


@dataclass(frozen=True, slots=True, eq=False)
class Tally:
    """The linear maps from a season's events to its tally. Days run to the last survey."""

    surveys: Surveys
    chances: Floats
    from_live: Floats
    """A column for each survey: the tally of one fish in its corrected live count."""

    from_carcasses: Floats
    from_arrival: Floats
    """A column for each day."""

    from_death: Floats
    from_staying: Floats
    """The change when a death is put off from each day to the next."""

    counts: Floats
    """The part of the tally that was observed."""

    estimates: Floats
    arrivals: Floats
    """A rough figure for each gap, which may be negative."""

    @classmethod
    def of(cls, fit: T3Fit) -> "Tally":
        surveys = fit.surveys
        size, last, alive = surveys.days.size, int(surveys.days[-1]), surveys.alive
        chances = fit.chances[:, :last]
        per_gap = gap_chances(surveys, chances)
        deaths = np.linalg.solve(per_gap, surveys.carcasses)
        expansions = np.linalg.solve(per_gap.T, np.ones(size))
        widths = trapezoid_weights(surveys.days, last)

        groups = min(size, MOST_COUNTS)
        pool = np.eye(groups)[:, np.arange(size) * groups // size]
        from_live = np.vstack([pool, 0 * pool, -widths, np.zeros(size)])
        from_carcasses = np.vstack([0 * pool, pool, np.zeros(size), -expansions])
        # A fish is alive at each survey from its arrival on, until its death takes that back.
        from_arrival = from_live @ (np.arange(last) < surveys.days[:, None])
        from_arrival[-2] += last - 0.5 - np.arange(last)
        from_death = from_carcasses @ chances - from_arrival
        from_death[-1] += 1
        return cls(
            surveys,
            chances,
            from_live,
            from_carcasses,
            from_arrival,
            from_death,
            np.diff(from_death, append=0),
            np.concatenate([pool @ alive, pool @ surveys.carcasses]),
            np.array([widths @ alive, deaths.sum()]),
            deaths + np.diff(alive, prepend=0),
        )

    def counting_noise(self, alive: Floats, deaths: Floats, scatter: float) -> Floats:
        """The covariance from detection, given the fish alive at each survey and the daily deaths.

        Live counts are binomial, with a rate whose CV between surveys is `scatter`. Each carcass is
        counted at one survey or at none.
        """
        live = alive * (1 / self.surveys.p_live - 1) + (scatter * alive) ** 2
        found = self.from_carcasses @ self.chances
        noise = (
            weighted_square(self.from_live, live)
            + weighted_square(self.from_carcasses, self.chances @ deaths)
            - weighted_square(found, deaths)
        )
        noise[-2, -2] += deaths.sum() / 6  # each fish arrives, and dies, at some hour of its day
        return noise


def weighted_square(effects: Floats, variances: Floats) -> Floats:
    """The covariance of `effects` times independent variables with these variances."""
    return (effects * variances) @ effects.T


def gap_chances(surveys: Surveys, chances: Floats) -> Floats:
    """The chance of being counted at each survey, for a fish that died in each gap."""
    gaps = surveys.gaps
    return np.add.reduceat(chances[:, : surveys.days[-1]], surveys.days - gaps, axis=1) / gaps
