"""The likely size of the whole run, if detection and retention are known.

Each scenario gives a normal distribution for each figure, to which the fish still alive at the last
survey are added. The result is their mixture.
"""

from typing import NamedTuple

import numpy as np

from engine.estimate import Floats
from engine.residence.run_model import Linearised, RunModel
from engine.residence.scenarios import MIDDLING, SCENARIOS
from engine.residence.t3 import T3Fit
from engine.residence.tally import Tally

# The days left to a fish alive at the last survey, and their SD, as shares of the residence time.
LIFE_LEFT, LIFE_LEFT_SD = 0.4, 0.15
# Further steps hardly move the limits.
STEPS = 2


class Mixture(NamedTuple):
    """Normal distributions, with weights that sum to 1."""

    weights: Floats
    means: Floats
    variances: Floats

    @property
    def mean(self) -> float:
        return float(self.weights @ self.means)

    @property
    def variance(self) -> float:
        return float(self.weights @ (self.variances + (self.means - self.mean) ** 2))

    def quantiles(self, scores: Floats) -> Floats:
        """The quantiles that these standard normal scores stand for."""
        from scipy.special import ndtr, ndtri

        sds = np.sqrt(self.variances).clip(1e-12)
        grid = np.sort((self.means + np.linspace(-8, 8, 321)[:, None] * sds).ravel())
        below = ndtr((grid[:, None] - self.means) / sds) @ self.weights
        return np.asarray(np.interp(scores, ndtri(below.clip(1e-300, 1 - 1e-16)), grid))


class Run(NamedTuple):
    log_residence: Mixture
    escapement: Mixture
    log_fish_days: Mixture
    late_arrivals: float
    """How many more fish might yet have come."""


def whole_run(fit: T3Fit, least_scatter: float) -> Run:
    """Fit each scenario, with live detection that varies by at least the CV `least_scatter`."""
    tally = Tally.of(fit)
    model = RunModel.of(tally)
    middling, *scenarios = (
        each._replace(scatter=max(each.scatter, least_scatter))
        for each in (MIDDLING, *SCENARIOS.values())
    )
    start, _ = model.fit(middling, model.start, 1)
    fits = [model.fit(scenario, start, STEPS)[1] for scenario in scenarios]
    log_evidence = np.array([each.log_evidence(tally.counts) for each in fits])
    weights = np.exp(log_evidence - log_evidence.max()) * [each.weight for each in scenarios]
    figures = np.array([_figures(tally, each) for each in fits]).transpose(1, 2, 0)
    residence, escapement, fish_days = (
        Mixture(weights / weights.sum(), means, variances.clip(0)) for means, variances in figures
    )
    late = float(np.clip(tally.arrivals[-1], 0, fit.surveys.alive[-1]))
    return Run(residence, escapement, fish_days, late)


def _figures(tally: Tally, fitted: Linearised) -> list[tuple[float, float]]:
    """The mean and variance of log T, of N and of log fish-days.

    N is corrected by the carcass counts alone, and fish-days by the live counts alone, so that a
    mistaken detection rate spoils no more of the intervals than of the estimates.
    """
    half = tally.counts.size // 2
    both, both_covariance = _to_the_end(tally, fitted, slice(2 * half))
    dead, dead_covariance = _to_the_end(tally, fitted, slice(half, 2 * half))
    live, live_covariance = _to_the_end(tally, fitted, slice(half))
    gradient = np.array([1, -1]) / both
    return [
        (np.log(both[0] / both[1]), float(gradient @ both_covariance @ gradient)),
        (dead[1], dead_covariance[1, 1]),
        (np.log(live[0]), live_covariance[0, 0] / live[0] ** 2),
    ]


def _to_the_end(tally: Tally, fitted: Linearised, used: slice) -> tuple[Floats, Floats]:
    """Fish-days and escapement, and their covariance, with the fish alive at the last survey."""
    surveys = tally.surveys
    errors, covariance = fitted.errors(tally.counts, used)
    area, dead = tally.estimates + errors
    left = surveys.alive[-1]
    escapement = max(dead, surveys.carcasses.sum()) + left
    fish_days = max(area, tally.estimates[0] / 2, 1e-9) / (1 - LIFE_LEFT * left / escapement)
    days_left = (LIFE_LEFT_SD * left * fish_days / escapement) ** 2
    remainder = np.diag([days_left, left * (1 / surveys.p_live[-1] - 1)])
    return np.array([fish_days, escapement]), covariance + remainder
