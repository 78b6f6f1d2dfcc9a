"""How long fish live in the stream: a gamma whose median may drift with the date of arrival."""

from typing import NamedTuple

import numpy as np

from engine.estimate import Floats


class Lifetimes(NamedTuple):
    log_median: float
    log_cv: float
    trend: float
    """The change in `log_median` for each SD of the arrival date."""

    def survival(self, root_ages: Floats, dates: Floats, arrivals: Floats) -> tuple[Floats, Floats]:
        """The chance that a fish from each day (rows) is alive at the end of each day (columns).

        `root_ages` are the cube roots of those ages, since the cube root of a gamma is close to
        normal (Wilson and Hilferty). Also gives the slopes of the daily number alive with respect
        to each field, and to the power of that root, which sets the skew.
        """
        from scipy.special import ndtr

        cv = np.exp(self.log_cv)
        roots = root_ages * np.exp(-(self.log_median + self.trend * dates) / 3)[:, None]
        scores = (roots - 1) * (3 / cv)
        density = np.triu(np.exp(-scores * scores / 2))
        longer, wider = density * roots, density * scores
        fish = arrivals / np.sqrt(2 * np.pi)
        slopes = [
            fish @ longer / cv,
            fish @ wider,
            (fish * dates) @ longer / cv,
            fish @ (wider * scores) * (-cv / 2),
        ]
        return np.triu(ndtr(-scores)), np.column_stack(slopes)
