"""The nested ordinal logistic models behind differential item functioning. Import it only when needed."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit
from statsmodels.miscmodels.ordinal_model import OrderedModel

Array: TypeAlias = NDArray[np.float64]

MOST_ITERATIONS = 200
# Lengths of the mean log-likelihood's gradient. Rounding can stop a sound fit just short of the first.
_AIM, _CONVERGED = 1e-9, 1e-6
# What OrderedModel adds to a probability before it takes the logarithm.
_FLOOR = 1e-20


class OrderedLogit(OrderedModel):  # type: ignore[misc]
    """OrderedModel with exact derivatives. Its own are numeric, and far too slow for many groups."""

    def __init__(self, endog: Array, exog: Array) -> None:
        super().__init__(endog, exog, distr="logit", hasconst=False)
        # A threshold is the sum of the first one and of the steps up to it.
        sums = np.tri(self.k_levels + 1, self.k_levels - 1, -1)
        # How the ends of each case's interval move with the coefficients, first threshold and steps.
        self._lower = np.hstack([-exog, sums[self.endog]])
        self._upper = np.hstack([-exog, sums[self.endog + 1]])

    def cdf(self, x: Array) -> Array:
        return np.asarray(expit(x))

    def score(self, params: Array) -> Array:
        lower, upper = self._densities(params)[:2]
        return np.asarray((upper @ self._upper - lower @ self._lower) * self._stretch(params))

    def hessian(self, params: Array) -> Array:
        lower, upper, lower_slope, upper_slope = self._densities(params)
        across = (self._lower.T * (lower * upper)) @ self._upper
        in_steps = (
            (self._upper.T * (upper_slope - upper**2)) @ self._upper
            - (self._lower.T * (lower_slope + lower**2)) @ self._lower
            + across
            + across.T
        )
        from_logarithms = self.score(params)
        from_logarithms[: self.k_vars + 1] = 0
        stretch = self._stretch(params)
        return np.asarray(in_steps * np.outer(stretch, stretch) + np.diag(from_logarithms))

    def _stretch(self, params: Array) -> Array:
        """The chain rule's factors: OrderedModel holds the steps between thresholds as logarithms."""
        return np.concatenate([np.ones(self.k_vars + 1), np.exp(params[self.k_vars + 1 :])])

    def _densities(self, params: Array) -> tuple[Array, Array, Array, Array]:
        """The density at each end of a case's interval, then its slopes, all over the case's probability."""
        lower, upper = map(self.cdf, self._bounds(params))
        probability = upper - lower + _FLOOR
        at_lower, at_upper = lower * (1 - lower) / probability, upper * (1 - upper) / probability
        return at_lower, at_upper, at_lower * (1 - 2 * lower), at_upper * (1 - 2 * upper)


class Fits(NamedTuple):
    # With no predictor, then adding the score, the group and the interaction.
    log_likelihoods: list[float]
    # Each group's log odds of a higher answer than the first group's, in the model with no interaction.
    shifts: list[float]


def fit_models(groups: Sequence[Sequence[tuple[float, float]]]) -> Fits | None:
    """A group is its cases' item values and scores. None if a fit does not converge."""
    values, scores = np.array([case for cases in groups for case in cases]).T
    scores = ((scores - scores.mean()) / scores.std())[:, None]
    members = np.repeat(np.eye(len(groups)), [len(cases) for cases in groups], axis=0)[:, 1:]
    designs = [scores, np.hstack([scores, members]), np.hstack([scores, members, members * scores])]
    models = [OrderedLogit(values, design) for design in designs]
    params = models[0].start_params
    found = [float(models[0].loglike(params))]
    thresholds, coefficients = len(params) - 1, []
    for model in models:
        # Each fit starts where the last one ended, with its new coefficients at 0.
        added = np.zeros(model.k_vars + thresholds - len(params))
        fitted = _fit(model, np.concatenate([params[:-thresholds], added, params[-thresholds:]]))
        if fitted is None:
            return None
        params = fitted
        coefficients.append(params[:-thresholds].tolist())
        found.append(float(model.loglike(params)))
    # A larger model never fits worse, except by rounding, which would give a negative chi-squared.
    return Fits(list(accumulate(found, max)), [0.0, *coefficients[1][1:]])


def _fit(model: OrderedLogit, start: Array) -> Array | None:
    with np.errstate(all="ignore"):
        try:
            fitted = model.fit(
                start,
                method="minimize",
                min_method="trust-exact",
                gtol=_AIM,
                maxiter=MOST_ITERATIONS,
                disp=False,
                skip_hessian=True,
                warn_convergence=False,
            )
        except ValueError:  # SciPy's answer to a singular or infinite matrix
            return None
        params = np.asarray(fitted.params)
        return params if np.linalg.norm(model.score(params)) / model.nobs < _CONVERGED else None
