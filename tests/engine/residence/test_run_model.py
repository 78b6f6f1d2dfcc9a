"""The parts of the model behind the intervals, against SciPy and a simulation of single fish."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import gamma, norm

from benchmarks.residence_designs import TUNING, simulate
from engine.residence.lifetimes import Lifetimes
from engine.residence.retention import Gamma
from engine.residence.surveys import Surveys
from engine.residence.t3 import fit_t3
from engine.residence.tally import Tally
from engine.residence.whole_run import Mixture

DAYS = np.arange(40)
AGES = (DAYS - DAYS[:, None]).clip(0) + 0.5
DATES, ARRIVALS = (DAYS - 15) / 6, 500 * norm(15, 6).pdf(DAYS)


def survival(*life):
    return Lifetimes(*life).survival(np.cbrt(AGES), DATES, ARRIVALS)


def test_lifetimes_are_close_to_a_gamma():
    life = gamma(5, scale=2)
    chances, _ = survival(np.log(life.median()), np.log(life.std() / life.mean()), 0)
    assert chances == pytest.approx(np.triu(life.sf(AGES)), abs=0.01)


@pytest.mark.parametrize("field", range(3))
def test_the_slopes_of_survival_equal_differences(field):
    life, step = np.array([2.2, -0.8, -0.1]), 1e-5 * np.eye(3)[field]
    change = ARRIVALS @ (survival(*life + step)[0] - survival(*life - step)[0])
    assert survival(*life)[1][:, field] == pytest.approx(change / 2e-5, abs=1e-5)


def test_the_quantiles_of_a_mixture_invert_its_distribution():
    weights, means, sds = np.array([[0.7, 0.25, 0.05], [0, 1, -4], [0.1, 2, 0.5]])
    shares = [0.005, 0.025, 0.5, 0.975]
    expected = [
        brentq(lambda x, share=share: weights @ norm.cdf(x, means, sds) - share, -20, 20)
        for share in shares
    ]
    found = Mixture(weights, means, sds**2).quantiles(norm.ppf(shares))
    assert found == pytest.approx(expected, abs=0.001)


def tally_of(days, live, carcasses):
    return Tally.of(fit_t3(Surveys.checked(days, live, carcasses, 0.85, 0.8, Gamma(3, 0.3))))


def test_a_tally_has_the_mean_and_variance_of_repeated_counts_of_one_run():
    """The same fish are counted afresh each time, by the benchmark's simulation."""
    rng = np.random.default_rng(3)
    arrived, lives = np.floor(30 * rng.beta(4, 2, 1000)) + 0.5, np.ceil(rng.gamma(5, 2, 1000))
    design = replace(
        TUNING[0], arrival=lambda *_: arrived, life=lambda *_: lives, gaps=(7, 7), first_day=7
    )
    tallies = [tally_of(*simulate(design, rng)[:3]) for _ in range(1000)]
    seen = np.array([[*each.counts, *([lives.sum(), 1000] - each.estimates)] for each in tallies])

    tally = tallies[0]
    days = tally.surveys.days
    arrivals, deaths = (
        np.bincount(times.astype(int), minlength=days[-1]) for times in (arrived, arrived + lives)
    )
    mean = tally.from_arrival @ arrivals + tally.from_death @ deaths
    sd = np.sqrt(np.diag(tally.counting_noise((arrivals - deaths).cumsum()[days - 1], deaths, 0)))
    assert np.all(np.abs(seen.mean(axis=0) - mean) <= 0.2 * sd + 1e-6)
    assert seen.std(axis=0) == pytest.approx(sd, rel=0.1, abs=1e-6)


def test_varying_detection_adds_its_variance_to_fish_days():
    tally = Tally.of(fit_t3(Surveys.checked([1, 2, 3], [6e6, 8e6, 0], [0, 0, 8e6])))
    noise = tally.counting_noise(tally.surveys.alive, np.array([0, 0, 8e6]), 0.1)
    assert np.sqrt(noise[-2, -2]) == pytest.approx(0.1 * 1e7, rel=1e-5)
