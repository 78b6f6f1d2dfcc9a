"""A model of the whole run, fitted to the live and the carcass counts together.

Fish arrive at random, at a daily rate that is the cube of a Gaussian process (a hump plus a Matérn
5/2 term) and is zero where that is negative. Each then lives for a time drawn from `Lifetimes`.
Linearised about the current fit, the model makes the `Tally` normal. Conditioning on the counts
then gives a Gauss-Newton step, the evidence for the scenario, and the likely errors of the plain
estimates.

The model only corrects those estimates for what the surveys missed. With short gaps it has little
to correct, and its assumptions hardly matter.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.estimate import Floats, Integers
from engine.residence.lifetimes import Lifetimes
from engine.residence.scenarios import Scenario
from engine.residence.tally import Tally, weighted_square

# Prior SDs of the curve, on which the highest rate is 1: the hump's three terms, and its bends.
HUMP_SD, BEND_SD = np.array([2, 1, 0.3]) / 3, 2 / 3
# The prior hump falls by this much at one SD from the mean arrival date.
HUMP_FALL = 0.4 / 3
# Day 0 has no fish, and arrivals take about this many SDs of the arrival date to build up from it.
BUILD_UP = 0.35
# The most that the curve moves in a step.
LONGEST_STEP = 1 / 3
# No gap is certain to have been empty.
STRAYS = 0.02

USUAL_LIFE_CV = 0.42
# Prior SDs of the fields of `Lifetimes` and of its skew, and the furthest that each field may go.
LIFE_SD, LIFE_RANGE = np.array([1, 0.4, 0.08, 0.2]), np.array([1.5, 1.3, 0.7])
# The lag of carcasses behind live fish says something of T, but only if lifetimes have the assumed
# form. Letting all live counts be off by this share together keeps T from resting on it.
LEVEL_SD = 0.07


class State(NamedTuple):
    """The point about which the model is linearised."""

    curve: Floats
    life: Lifetimes


class Linearised(NamedTuple):
    """A normal distribution for the tally."""

    mean: Floats
    covariance: Floats

    def errors(self, counts: Floats, used: slice) -> tuple[Floats, Floats]:
        """The mean and covariance of the two errors, given the counts in `used`."""
        cross = self.covariance[used, -2:]
        gain = np.linalg.solve(self.covariance[used, used], cross).T
        mean = self.mean[-2:] + gain @ (counts[used] - self.mean[used])
        return mean, self.covariance[-2:, -2:] - gain @ cross

    def log_evidence(self, counts: Floats) -> float:
        known, surprise = self.covariance[:-2, :-2], counts - self.mean[:-2]
        return -float(surprise @ np.linalg.solve(known, surprise) + np.linalg.slogdet(known)[1]) / 2


@dataclass(frozen=True, slots=True, eq=False)
class RunModel:
    """What all the scenarios share. Each array runs over the days to the last survey."""

    tally: Tally
    apart: Integers
    root_ages: Floats
    dates: Floats
    """In SDs from the mean arrival date."""

    peak: Floats
    """The rate of arrivals where the curve is 1."""

    start: State

    @classmethod
    def of(cls, tally: Tally) -> "RunModel":
        surveys = tally.surveys
        gaps, days = surveys.gaps, np.arange(surveys.days[-1])
        lags = days - days[:, None]
        apart = np.abs(lags)
        fish = tally.arrivals.clip(0) + 0.1
        typical_gap = max(fish @ gaps / fish.sum(), 2)
        blur = np.exp(-((days / (0.4 * typical_gap)) ** 2) / 2)[apart]
        rate = blur @ np.repeat(fish / gaps, gaps) / blur.sum(axis=1)
        dates = days - np.average(days, weights=rate)
        spread = np.sqrt(np.average(dates**2, weights=rate) + 1)
        peak = -rate.max() * np.expm1(-(days + 0.5) / (BUILD_UP * spread))

        fish_days, dead = tally.estimates
        lived = max(dead, surveys.carcasses.sum()) + surveys.alive[-1] / 2
        median = np.clip(fish_days / lived, 0.1, 1000) * (1 - USUAL_LIFE_CV**2 / 3)
        life = Lifetimes(np.log(median), np.log(USUAL_LIFE_CV), 0)
        start = State(np.cbrt(rate / rate.max()), life)
        return cls(tally, apart, np.cbrt(lags.clip(0) + 0.5), dates / spread, peak, start)

    def fit(self, scenario: Scenario, state: State, steps: int) -> tuple[State, Linearised]:
        """Take Gauss-Newton steps from `state`."""
        distance = np.sqrt(5) * (self.dates - self.dates[0]) / scenario.length
        bends = BEND_SD**2 * (1 + distance + distance**2 / 3) * np.exp(-distance)
        kernel = bends[self.apart] + weighted_square(self.dates[:, None] ** [0, 1, 2], HUMP_SD**2)
        for _ in range(steps):
            state, linearised = self._step(scenario, kernel, state)
        return state, linearised

    def _step(self, scenario: Scenario, kernel: Floats, state: State) -> tuple[State, Linearised]:
        tally, gaps, curve = self.tally, self.tally.surveys.gaps, state.curve.clip(0)
        arrivals = self.peak * curve**3 + STRAYS / np.repeat(gaps, gaps)
        survival, life_slopes = state.life.survival(
            self.root_ages, self.dates.clip(-2.5, 2.5), arrivals
        )
        from_fish = tally.from_arrival + tally.from_death + tally.from_staying @ survival.T
        from_curve = from_fish * (3 * self.peak * curve**2)
        from_life = tally.from_staying @ life_slopes

        hump, usual_life = 1 - HUMP_FALL * self.dates**2, np.array(self.start.life)
        life_variance = (LIFE_SD * scenario.looseness ** np.array([0, 0.5, 1, 1])) ** 2
        with_curve = kernel @ from_curve.T
        mean = (
            from_fish @ arrivals
            + from_curve @ (hump - state.curve)
            + from_life[:, :3] @ (usual_life - state.life)
        )
        covariance = (
            from_curve @ with_curve
            + weighted_square(from_life, life_variance)
            + self._noise(scenario, arrivals, arrivals @ survival, from_fish)
        )
        # A fish more or less in any count is never a surprise, and nor is rounding in a huge one.
        counted = np.arange(tally.counts.size)
        covariance[counted, counted] += 1 + 1e-10 * covariance[counted, counted]

        pull = np.linalg.solve(covariance[:-2, :-2], tally.counts - mean[:-2])
        move = (hump + with_curve[:, :-2] @ pull - state.curve).clip(-LONGEST_STEP, LONGEST_STEP)
        change = (life_variance * (pull @ from_life[:-2]))[:3].clip(-LIFE_RANGE, LIFE_RANGE)
        moved = State(state.curve + move, Lifetimes(*(usual_life + change)))
        return moved, Linearised(mean, covariance)

    def _noise(
        self, scenario: Scenario, arrivals: Floats, alive: Floats, from_fish: Floats
    ) -> Floats:
        """The tally's covariance, were the curve and the lifetimes' distribution known."""
        tally = self.tally
        deaths = (arrivals - np.diff(alive, prepend=0)).clip(0)
        at_surveys = alive[tally.surveys.days - 1]
        # Poisson arrivals make the covariance the sum of each fish's second moment.
        cross = (tally.from_arrival * arrivals) @ (from_fish - tally.from_arrival).T
        noise = (
            weighted_square(tally.from_arrival, arrivals)
            + (cross + cross.T)
            + weighted_square(tally.from_death, deaths)
            + weighted_square(from_fish, scenario.pulses * arrivals**2)
            + tally.counting_noise(at_surveys, deaths, scenario.scatter)
        )
        level = LEVEL_SD * tally.from_live[:-2] @ at_surveys
        noise[:-2, :-2] += np.outer(level, level)
        if scenario.bouts:
            delayed = tally.from_staying * deaths
            memory = np.exp(self.start.life.log_median) / 2
            together = np.exp(-np.arange(deaths.size) / memory)[self.apart]
            noise += scenario.bouts * delayed @ together @ delayed.T
        return noise
