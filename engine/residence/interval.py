"""Intervals for residence time, escapement and fish-days that hold the run's true values.

The paper's variance counts detection error alone. These start from `whole_run`, which adds what the
surveys did not see, and bring in the error of estimated detection and retention. The sources are
combined by adding their distances to each limit in quadrature (the method of variance estimates
recovery), so the limits need not be symmetric and no random number is drawn.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.errors import BadInput
from engine.estimate import Floats, Interval, critical_value
from engine.residence.deaths import count_chances
from engine.residence.retention import Curve
from engine.residence.surveys import Surveys
from engine.residence.t3 import T3Fit
from engine.residence.tally import gap_chances
from engine.residence.whole_run import Mixture, whole_run

# In a fitted Weibull, n times the variance of log(-log R) is 1 + SLOPE · (log(-log R) - PIVOT)².
SLOPE, PIVOT = 6 / math.pi**2, 1 - np.euler_gamma


@dataclass(frozen=True, slots=True)
class InputErrors:
    """Standard errors of the inputs. One error applies to the detection rates of all surveys."""

    p_live: float = 0.0
    p_carcass: float = 0.0
    retention: float = 0.0
    """Of the curve's mean, in days."""

    p_live_cv: float = 0.0
    """The least by which live detection varies from survey to survey."""

    def check(self, surveys: Surveys) -> None:
        """Refuse an error that its input cannot have."""
        for name, error, most in (
            ("p_live_se", self.p_live, 0.5),
            ("p_carcass_se", self.p_carcass, 0.5),
            ("p_live_cv", self.p_live_cv, 1),
        ):
            if error > most:
                raise BadInput(
                    f"option {name}: {error:.10g} is above {most}; if you mean {error:.10g}%, "
                    f"enter {error / 100:.10g}"
                )
        if not self.retention:
            return
        if not isinstance(surveys.retention, Curve):
            raise BadInput(
                "option retention_se: it needs a retention curve, not a blank or a matrix; give "
                "one, or leave the option out"
            )
        if self.retention >= surveys.retention.mean:
            raise BadInput(
                f"option retention_se: {self.retention:.10g} is not below the curve's mean of "
                f"{surveys.retention.mean:.3g} days; enter the SE of that mean"
            )


KNOWN_INPUTS = InputErrors()


class Intervals(NamedTuple):
    """Limits for the whole run. Those that need live fish are NaN if none were seen."""

    residence: Interval
    escapement: Interval
    fish_days: Interval


def t3_intervals(fit: T3Fit, level: float = 0.95, errors: InputErrors = KNOWN_INPUTS) -> Intervals:
    """Intervals at the confidence `level`. Each is stretched, if need be, to hold the estimate."""
    surveys, z = fit.surveys, critical_value(level)
    errors.check(surveys)
    run = whole_run(fit, errors.p_live_cv)
    # Each row is one input's effect, as the factors that it could put on the figure either way.
    on_deaths = _carcass_factors(fit, errors, z)
    on_live = 1 / _rate_factors(surveys.p_live, errors.p_live, z)[None]
    fish = run.escapement.mean
    late = np.array([[1, 1 + run.late_arrivals / fish]])

    floor = float(surveys.carcasses.sum() + surveys.live[-1])
    shifts = fish * (np.vstack([on_deaths, late]) - 1)
    down, up = _reach(*_escapement_reach(run.escapement, floor, z), shifts)
    escapement = Interval(max(fish - down, floor), fish + up)
    if not fit.fish_days.value:
        nothing = Interval(math.nan, math.nan)
        return Intervals(nothing, _holding(escapement, fit.escapement.value), nothing)

    def limits(logs: Mixture, factors: Floats) -> Interval:
        low, centre, high = logs.quantiles(np.array([-z, 0, z]))
        down, up = _reach(centre - low, high - centre, np.log(factors))
        return Interval(math.exp(centre - down), math.exp(min(centre + up, 700)))

    residence = limits(run.log_residence, np.vstack([on_live, 1 / on_deaths]))
    fish_days = limits(run.log_fish_days, np.vstack([on_live, late]))
    return Intervals(
        _holding(residence, fit.residence.value),
        _holding(escapement, fit.escapement.value),
        _holding(fish_days, fit.fish_days.value),
    )


def _escapement_reach(fish: Mixture, floor: float, z: float) -> tuple[float, float]:
    """The distances down and up, for uncounted fish that are skewed like a negative binomial."""
    variance = fish.variance
    if variance < 1e-9:
        return 0, 0
    sd = math.sqrt(variance + 1 / 12)  # they are a whole number
    uncounted = max(fish.mean - floor, 1e-9)
    skew = min(max((2 * variance / uncounted - 1) / sd, 0.001), 2)
    # Wilson and Hilferty's approximation to the quantiles of a gamma with that skew.
    low, high = (max(1 - skew**2 / 36 + side * z * skew / 6, 0) ** 3 for side in (-1, 1))
    return 2 * sd / skew * (1 - low), 2 * sd / skew * (high - 1)


def _carcass_factors(fit: T3Fit, errors: InputErrors, z: float) -> Floats:
    """The factors on escapement at the limits of carcass detection, and of retention."""
    if not (errors.p_carcass or errors.retention):
        return np.ones((1, 2))
    surveys = fit.surveys
    rates, kept = surveys.p_carcass, surveys.retention_matrix()

    def escapement(rates: Floats, kept: Floats) -> float:
        per_gap = gap_chances(surveys, count_chances(surveys.days, rates, kept))
        dead = np.linalg.solve(per_gap, surveys.carcasses).sum()
        return float(max(dead, surveys.carcasses.sum()) + surveys.alive[-1])

    factors = _rate_factors(rates, errors.p_carcass, z)
    limits = [[escapement(np.minimum(rates * factor, 1), kept) for factor in factors]]
    if isinstance(surveys.retention, Curve) and errors.retention:
        reach = z * errors.retention / _spread(surveys.retention)
        limits.append([escapement(rates, _band(kept, side * reach)) for side in (-1, 1)])
    return np.array(limits, dtype=np.float64) / escapement(rates, kept)


def _rate_factors(rates: Floats, se: float, z: float) -> Floats:
    """Wilson's limits for the mean of detection rates, as factors on it."""
    rate = float(rates.mean())
    # z² over the number of trials that this SE implies. A rate of 1 is taken to be one miss short.
    weight = (z * se) ** 2 / max(rate * (1 - rate), se, 1e-300)
    upper = rate + weight / 2 + math.sqrt(weight * rate * (1 - rate) + weight**2 / 4)
    return np.array([rate / upper, upper / (1 + weight) / rate])


def _spread(curve: Curve) -> float:
    """The SD of the days that a carcass stays."""
    step = curve.mean / 50
    ages = np.arange(0.5, 2000) * step
    shares = curve.at(ages)
    return math.sqrt(max(2 * step * ages @ shares - (step * shares.sum()) ** 2, step**2))


def _band(kept: Floats, reach: float) -> Floats:
    """An edge of the curve's confidence band. `reach` is z over the root of the carcasses tagged.

    Escapement turns on the first days of the curve, which are less well known than its mean.
    """
    partly = (kept > 0) & (kept < 1)
    log_hazard = np.log(-np.log(kept[partly]))
    log_hazard += reach * np.sqrt(1 + SLOPE * (log_hazard - PIVOT) ** 2)
    edge = kept.copy()
    edge[partly] = np.exp(-np.exp(log_hazard.clip(max=50)))
    return edge


def _reach(down: float, up: float, shifts: Floats) -> tuple[float, float]:
    """Add each row's furthest shift either way to the distances down and up."""
    return (
        math.hypot(down, *shifts.min(axis=1).clip(max=0)),
        math.hypot(up, *shifts.max(axis=1).clip(0)),
    )


def _holding(interval: Interval, estimate: float) -> Interval:
    return Interval(min(interval.lower, estimate), max(interval.upper, estimate))
