"""What every copula can do.

Inside this folder the arguments are x = −ln u and y = −ln v. Unlike u itself, x keeps its
precision both near u = 0 and near u = 1.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special
from scipy.optimize import elementwise

from metocean_edu._errors import DataError, FitError
from metocean_edu._inputs import Array, Seed, as_count, as_finite, as_generator, as_probabilities
from metocean_edu._results import Named
from metocean_edu.univariate.families.base import Params

Formula = Callable[[Array, Array], Array]

_NEAREST, _FURTHEST = 1e-300, 690.0  # x is kept between these, where neither u nor 1 − u is zero


@np.errstate(all="ignore")
def evaluate(formula: Formula, x: Array, y: Array) -> Array:
    """Apply a copula's formula inside the open square, and silently."""
    x, y = np.asarray(x).clip(_NEAREST, _FURTHEST), np.asarray(y).clip(_NEAREST, _FURTHEST)
    return formula(x, y) if x.shape == y.shape else formula(*np.broadcast_arrays(x, y))


def normal_score(x: Array) -> Array:
    """Return Φ⁻¹(u)."""
    return special.ndtri_exp(-x)


def from_normal_score(z: Array) -> Array:
    """Return −ln Φ(z)."""
    return -special.log_ndtr(z)


@dataclass(frozen=True, repr=False)
class Copula(ABC):
    """The joint distribution of U = F(X) and V = G(Y), each of which is uniform on (0, 1).

    The methods take numbers or arrays (Vanem, 2023, lecture 1).
    """

    _range: ClassVar[tuple[float, float]] = (-np.inf, np.inf)  # of each parameter, without its ends
    _ends: ClassVar[tuple[float, ...]] = ()  # the ends that are allowed
    _searched: ClassVar[tuple[float, float]] = (0.0, 1.0)  # what `_at` maps to parameters

    def __post_init__(self) -> None:
        (low, high), family = self._range, type(self).__name__
        for name in self._names():
            value = as_finite(getattr(self, name), name)
            if not (low < value < high or value in self._ends):
                raise DataError(
                    f"The {name} of {family} must lie between {low:g} and {high:g}, not {value:g}."
                )
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        shown = (f"{name}={value:.5g}" for name, value in self.params.items())
        return f"{type(self).__name__}({', '.join(shown)})"

    @property
    def params(self) -> Params:
        """The parameters, by name."""
        return Named({name: getattr(self, name) for name in self._names()})

    @property
    def singular(self) -> bool:
        """Whether some probability lies on a curve, where the density cannot describe it."""
        return False

    @property
    def tau(self) -> float:
        """Kendall's τ = 4 E[C(U, V)] − 1."""
        z = np.linspace(-6, 6, 61 if len(self.params) == 1 else 241 if self.singular else 161)
        weights = special.softmax(-(z**2) / 2)
        x, w = np.meshgrid(from_normal_score(z), from_normal_score(z))
        cdf = np.exp(evaluate(self._logcdf, x, evaluate(self._solve, x, w)))
        return float(4 * weights @ cdf @ weights - 1)

    @property
    def upper_tail_dependence(self) -> float:
        """The limit of P(V > u | U > u) as u nears 1: how often the extremes come together."""
        return self._shared_tail(1.0, 1.0)

    @property
    def lower_tail_dependence(self) -> float:
        """The limit of P(V ≤ u | U ≤ u) as u nears 0."""
        return 0.0

    @classmethod
    def from_tau(cls, tau: float) -> Self:
        """Return the member of a one-parameter family that has this Kendall's τ."""
        if len(cls._names()) != 1:
            raise DataError(f"Kendall's τ can fix one parameter, and {cls.__name__} has not one.")
        low, high = (cls._at(end).tau for end in cls._searched)
        if not low - 1e-9 <= as_finite(tau, "tau") <= high:
            raise FitError(
                f"{cls.__name__} reaches τ from {low:.2f} to {high:.2f}, not {tau:.3f}. For "
                "negative dependence, use Gaussian, Frank or Plackett."
            )
        target = max(tau, low)
        return cls._at(optimize.brentq(lambda s: cls._at(s).tau - target, *cls._searched))

    def cdf(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Return C(u, v) = P(U ≤ u, V ≤ v)."""
        value = np.exp(_on_square(self._logcdf, u, v))
        return np.minimum(value, np.minimum(u, v))[()]

    def logpdf(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Return the logarithm of the density c = ∂²C / ∂u ∂v, apart from any singular part."""
        return _on_square(self._logpdf, u, v)

    def pdf(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Return the density c(u, v). It is 1 everywhere for independent variables."""
        return np.exp(self.logpdf(u, v))

    def conditional_cdf(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Return P(V ≤ v | U = u) = ∂C / ∂u, which is also called the h-function."""
        return np.exp(np.minimum(_on_square(self._log_given, u, v), 0))

    def conditional_ppf(self, u: ArrayLike, p: ArrayLike) -> Array:
        """Return the smallest v at which ``conditional_cdf(u, v)`` reaches `p`."""
        return np.exp(-_on_square(self._solve, u, p))

    def sample(self, size: int, *, rng: Seed = None) -> Array:
        """Draw pairs (u, v), as an array of shape (size, 2)."""
        u, p = as_generator(rng).random((as_count(size, "size"), 2)).T
        return np.column_stack([u, self.conditional_ppf(u, p)])

    @abstractmethod
    def _logcdf(self, x: Array, y: Array) -> Array: ...

    @abstractmethod
    def _logpdf(self, x: Array, y: Array) -> Array: ...

    @abstractmethod
    def _log_given(self, x: Array, y: Array) -> Array:
        """Return ln P(V ≤ v | U = u)."""

    def _solve(self, x: Array, w: Array) -> Array:
        """Return the y at which −`_log_given` is `w`. The search is in normal scores."""

        def gap(z: Array, x: Array, target: Array) -> Array:
            log_p = np.minimum(evaluate(self._log_given, x, from_normal_score(z)), 0)
            return np.clip(special.ndtri_exp(log_p), -1e3, 1e3) - target

        target = normal_score(w)
        reach = np.minimum(np.abs(normal_score(x)) + np.abs(target) + 6, 37)
        found = elementwise.find_root(
            gap, (-reach, reach), args=(x, target), tolerances={"xatol": 1e-12, "fatol": 1e-12}
        )
        beyond = np.where(found.f_bracket[0] > 0, -reach, reach)  # within 1e-9 of an edge
        return from_normal_score(np.where(found.status == -1, beyond, found.x))

    def _swapped(self) -> "Copula":
        """Return the copula of (V, U)."""
        return self

    def _shared_tail(self, a: float, b: float) -> float:
        """Return the limit of P(U > 1 − a t, V > 1 − b t) / t as t nears 0."""
        return 0.0

    def _label(self) -> str:
        return type(self).__name__

    @classmethod
    def _names(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls))

    @classmethod
    def _at(cls, *point: float) -> Self:
        """Return the copula at coordinates of order one, along which the dependence grows."""
        return cls(**dict(zip(cls._names(), map(cls._parameter, point), strict=True)))

    @staticmethod
    def _parameter(coordinate: float) -> float:
        return float(np.exp(coordinate))


def _on_square(formula: Formula, u: ArrayLike, v: ArrayLike) -> Array:
    with np.errstate(divide="ignore"):
        x, y = (-np.log(as_probabilities(p, "A copula's arguments")) for p in (u, v))
    return evaluate(formula, x, y)[()]
