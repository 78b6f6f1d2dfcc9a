"""Survey designs for the coverage benchmark, and a simulation of single fish under them.

It shares no code with the engine. Fish arrive and die at any hour, and each survey falls at the
end of its day.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator

from engine.estimate import Floats, Integers

Draw: TypeAlias = Callable[[Generator, int], Floats]


def beta(a: float, b: float, days: float = 30) -> Draw:
    return lambda rng, n: days * rng.beta(a, b, n)


def gamma(shape: float, rate: float) -> Draw:
    return lambda rng, n: rng.gamma(shape, 1 / rate, n)


def lognormal(mean: float, cv: float) -> Draw:
    variance = np.log1p(cv**2)
    return lambda rng, n: mean * rng.lognormal(-variance / 2, variance**0.5, n)


def peaks(*parts: tuple[float, float, float]) -> Draw:
    """Normal peaks, each a share, a day and an SD."""
    shares, days, sds = np.array(parts).T

    def draw(rng: Generator, n: int) -> Floats:
        peak = rng.choice(len(parts), n, p=shares)
        return np.abs(rng.normal(days[peak], sds[peak], n))

    return draw


def pulsed(log_sd: float, days: int) -> Draw:
    """A humped run whose daily numbers jump about, afresh in each season."""
    hump = (np.arange(0.5, days) * np.arange(0.5, days)[::-1]) ** 2

    def draw(rng: Generator, n: int) -> Floats:
        weights = hump * rng.lognormal(0, log_sd, days)
        return rng.choice(days, n, p=weights / weights.sum()) + rng.random(n)

    return draw


class Loss(NamedTuple):
    """A retention curve as a cell gives it, and the days that carcasses stay under it."""

    curve: str | None
    stay: Draw


NONE = Loss(None, lambda _rng, n: np.full(n, np.inf))
GAMMA = Loss("gamma(3, 0.3)", gamma(3, 0.3))
RAPID = Loss("gamma(2, 0.4)", gamma(2, 0.4))
WEIBULL = Loss(
    "weibull(0.003, 1.837)", lambda rng, n: (rng.exponential(1, n) / 0.003) ** (1 / 1.837)
)


@dataclass(frozen=True)
class Design:
    name: str
    arrival: Draw
    life: Draw
    gaps: tuple[int, int]
    """The shortest and the longest gap. The first survey falls on a random day of the first."""

    fish: int = 1000
    p_live: float = 0.85
    p_carcass: float = 0.8
    loss: Loss = GAMMA
    trials: int = 0
    """Fish in each detection trial, if detection is estimated."""

    tagged: int = 0
    """Carcasses followed, if retention is estimated."""

    first_day: int = 0
    """The first survey's day, if it is fixed."""

    finished: float = 1.0
    """Surveys stop once this share of the fish has died."""

    life_trend: float = 0.0
    """The fall in log lifetime for each day of later arrival."""

    scatter: float = 0.0
    """The CV of live detection between surveys."""

    stated: bool = False
    """Whether the analyst gives that CV as `p_live_cv`."""


class Season(NamedTuple):
    days: Integers
    live: list[int]
    carcasses: list[int]
    residence: float
    """The true mean for these fish."""


def simulate(design: Design, rng: Generator) -> Season:
    arrived = design.arrival(rng, design.fish)
    lives = design.life(rng, design.fish) * np.exp(design.life_trend * (arrived.mean() - arrived))
    died = arrived + lives
    gone = np.ceil(died) + design.loss.stay(rng, design.fish)

    gaps = rng.integers(design.gaps[0], design.gaps[1] + 1, 400)
    gaps[0] = design.first_day or rng.integers(1, gaps[0] + 1)
    days = gaps.cumsum()
    days = days[: np.searchsorted(days, np.quantile(died, design.finished)) + 1]

    live, carcasses = [], []
    for day in days:
        seen = min(design.p_live * rng.lognormal(0, design.scatter), 1)
        live.append(int(rng.binomial(((arrived <= day) & (day < died)).sum(), seen)))
        lying = np.flatnonzero((died <= day) & (day < gone))
        found = lying[rng.random(lying.size) < design.p_carcass]
        gone[found] = day
        carcasses.append(found.size)
    return Season(days, live, carcasses, float(lives.mean()))


LATE, EARLY, TEN_DAYS = beta(4, 2), beta(3, 7), gamma(5, 0.5)
TWO_PEAKS = peaks((0.6, 12, 3), (0.4, 33, 4))
WEEKLY, FOURTH = (7, 7), (4, 4)
SCATTERED = Design(
    "live detection varies by 10%, weekly", LATE, TEN_DAYS, WEEKLY, p_live=0.75, scatter=0.1
)

# The interval's constants were chosen on these.
TUNING = (
    Design("late peak, daily", LATE, TEN_DAYS, (1, 1)),
    Design("late peak, every 4 d", LATE, gamma(6, 0.4), FOURTH),
    Design("late peak, weekly", LATE, TEN_DAYS, WEEKLY),
    Design("early peak, weekly", EARLY, TEN_DAYS, WEEKLY, loss=WEIBULL),
    Design("early peak, every 4 d, perfect", EARLY, TEN_DAYS, FOURTH, 1000, 1, 1, NONE),
    Design("early peak, weekly, perfect", EARLY, TEN_DAYS, WEEKLY, 1000, 1, 1, NONE),
    Design("gaps of 3 to 10 d", LATE, TEN_DAYS, (3, 10)),
    Design("two peaks, weekly", TWO_PEAKS, TEN_DAYS, WEEKLY),
    Design("sharp run (SD 2 d), weekly", peaks((1, 14, 2)), TEN_DAYS, WEEKLY),
    Design("4-day lives, weekly", LATE, gamma(4, 1), WEEKLY),
    Design("60 fish, weekly", LATE, TEN_DAYS, WEEKLY, 60),
    Design("20,000 fish, every 4 d", LATE, TEN_DAYS, FOURTH, 20_000),
    Design("pulsed run, every 4 d", pulsed(0.4, 45), TEN_DAYS, FOURTH),
    Design("estimated inputs, weekly", LATE, TEN_DAYS, WEEKLY, loss=WEIBULL, trials=90, tagged=82),
    Design("long run, every 10 d", beta(2, 3, 80), gamma(6, 0.4), (10, 10), 3000, loss=WEIBULL),
    Design("poor detection, every 5 d", beta(3, 3, 40), lognormal(12, 0.4), (5, 5), 800, 0.5, 0.35),
    Design("rapid loss, every 3 d", beta(2, 4, 35), gamma(8, 1), (3, 3), 500, 0.7, 0.6, RAPID),
    Design("gaps of 1 to 14 d", beta(3, 4, 50), gamma(6, 0.5), (1, 14), 2000, loss=WEIBULL),
    Design(
        "three peaks, gaps of 4 to 8 d",
        peaks((0.3, 9, 2.5), (0.5, 24, 4), (0.2, 42, 3)),
        TEN_DAYS,
        (4, 8),
        5000,
    ),
    Design("abrupt start, days 7, 14, ...", beta(1.5, 5, 40), TEN_DAYS, WEEKLY, first_day=7),
    Design("25 fish, every 5 d", beta(3, 3), TEN_DAYS, (5, 5), 25, 0.9, 0.9, WEIBULL),
    Design("50,000 fish, weekly", beta(3, 5, 45), gamma(7, 0.7), WEEKLY, 50_000, life_trend=0.02),
    Design("3-day lives, every 5 d, perfect", beta(5, 5, 25), gamma(6, 2), (5, 5), 400, 1, 1, NONE),
    Design("surveys stop with 5% alive", beta(3, 3, 35), TEN_DAYS, FOURTH, finished=0.95),
    Design(
        "estimated inputs, every 3 d",
        EARLY,
        gamma(6, 0.4),
        (3, 3),
        2500,
        0.7,
        0.6,
        trials=50,
        tagged=40,
    ),
    Design("strong pulses, weekly", pulsed(0.8, 50), gamma(6, 0.5), WEEKLY, 2000),
    replace(SCATTERED, name="live detection varies by a stated 10%, weekly", stated=True),
)

# These were first run once the constants were fixed.
HELD_OUT = (
    Design("100-day run, every 14 d", beta(3, 3, 100), gamma(9, 0.5), (14, 14), 4000, 0.6, 0.5),
    Design("twice a week", beta(2, 5, 42), lognormal(9, 0.5), (3, 4), 1500, 0.8, 0.7, WEIBULL),
    Design("every 2 d, perfect", beta(3, 2, 28), gamma(4, 0.5), (2, 2), 700, 1, 1, NONE),
    Design("every 6 d, perfect", beta(2, 2, 40), lognormal(13, 0.3), (6, 6), 3000, 1, 1, NONE),
    Design("level run, every 5 d", beta(1.2, 1.2, 45), gamma(5, 0.6), (5, 5), 1200, 0.75, 0.65),
    Design("lives vary widely, weekly", beta(3, 4, 35), gamma(2, 0.2), WEEKLY, 900, loss=WEIBULL),
    Design("lives alike, every 6 d", beta(4, 3, 32), gamma(25, 2.5), (6, 6), 1500),
    Design("120 fish, gaps of 5 to 12 d", beta(3, 3, 40), gamma(6, 0.5), (5, 12), 120, 0.7, 0.5),
    Design(
        "small early peak, gaps of 5 to 9 d",
        peaks((0.2, 10, 3), (0.8, 27, 5)),
        lognormal(11, 0.4),
        (5, 9),
        2500,
        loss=RAPID,
    ),
    Design("pulsed run, gaps of 4 to 9 d", pulsed(0.6, 60), gamma(7, 0.5), (4, 9), 1500, 0.7, 0.7),
    Design(
        "late fish die sooner, every 5 d",
        beta(3, 3, 40),
        gamma(8, 0.7),
        (5, 5),
        8000,
        life_trend=0.03,
    ),
    Design(
        "estimated inputs, gaps of 5 to 9 d",
        beta(3, 4, 38),
        gamma(6, 0.5),
        (5, 9),
        600,
        0.8,
        0.7,
        trials=150,
        tagged=60,
    ),
)

# Trouble that weekly counts hardly show. An interval that allowed for it in full would be far too
# wide for every run that is free of it.
HIDDEN_TROUBLE = (
    SCATTERED,
    Design("violent pulses, weekly", pulsed(1.2, 50), gamma(6, 0.5), WEEKLY, 2000),
    Design("pulsed run, weekly, perfect", pulsed(0.6, 50), gamma(6, 0.5), WEEKLY, 2000, 1, 1, NONE),
    Design(
        "10,000 pulsed fish, 6-day lives, weekly", pulsed(0.4, 30), gamma(3, 0.5), WEEKLY, 10_000
    ),
)
