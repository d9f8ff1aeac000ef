"""The exact null law of the largest root of det(H − λE) = 0, for p ≤ m.

The CDF is a Pfaffian of double integrals of p functions (Chiani 2016). Powers of the root make
that matrix singular in floating point as p grows; orthonormal polynomials span the same space and
do not. With λ = tan²φ the weight is sinᵐ⁻ᵖφ·cosⁿ⁻ᵖφ, which is smooth, so quadrature is spectral.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from .arrays import Array, quiet

MAX_DIMENSION = 60


@lru_cache(maxsize=4)
def _quadrature(count: int) -> tuple[Array, Array, Array]:
    """Gauss nodes and weights, and the matrix that integrates from each node up to 1."""
    nodes, weights = legendre.leggauss(count)
    to_series = (np.arange(count) + 0.5)[:, None] * legendre.legvander(nodes, count - 1).T * weights
    return nodes, weights, -legendre.legvander(nodes, count) @ legendre.legint(to_series, lbnd=1)


class LargestRoot:
    @quiet
    def __init__(self, p: int, m: int, n: float) -> None:
        self.p, self.a, self.b = p, m - p, n - p
        # The recurrence for the weight xᵃ(1 − x)ᵇ, in a form that does not cancel at large b.
        a, b, k = self.a, self.b, np.arange(1, p + 1)
        odd = (a + k) * (a + b + k) / ((a + b + 2 * k - 1) * (a + b + 2 * k))
        even = k * (b + k) / ((a + b + 2 * k) * (a + b + 2 * k + 1))
        self.centres, self.links = odd + np.append(0, even[:-1]), np.sqrt(odd * even)
        zeros = np.linalg.eigvalsh(np.diag(self.centres) + np.diag(self.links[:-1], -1))
        self.margin = 10 / (np.sqrt(a) + np.sqrt(b) + 1)
        self.first, self.last = np.arcsin(np.sqrt(zeros[[0, -1]]))
        self.totals, whole = self._integrals(0.0)
        self.inverse = np.linalg.inv(self._skew(self.totals, whole))

    def _integrals(self, angle: float) -> tuple[Array, Array]:
        """Above ``angle``: each function's integral, and those of one times the other's tail."""
        nodes, weights, upward = _quadrature(100 + 4 * self.p)
        low = max(angle, self.first - self.margin)
        radius = (min(max(angle, self.last) + self.margin, np.pi / 2) - low) / 2
        x = np.sin(low + radius * (nodes + 1)) ** 2
        centre = self.centres[0]
        log_weight = self.a * np.log(x / centre) + self.b * np.log1p((centre - x) / (1 - centre))
        functions = [0 * x, np.exp(np.nan_to_num(log_weight / 2)) * radius / self.margin]
        for k in range(self.p - 1):
            raised = (x - self.centres[k]) * functions[-1] - self.links[k - 1] * functions[-2]
            functions.append(raised / self.links[k])
        basis = np.array(functions[1:])
        return basis @ weights, (basis * weights) @ upward @ basis.T

    def _skew(self, border: Array, double: Array) -> Array:
        matrix = double - double.T
        if self.p % 2 == 0:
            return matrix
        return np.block([[matrix, border[:, None]], [-border, np.zeros(1)]])

    @quiet
    def upper_tail(self, root: float) -> float:
        above, double = self._integrals(float(np.arctan(np.sqrt(root))))
        lost = self._skew(above, double + np.outer(self.totals - above, above))
        shares = np.linalg.eigvals(self.inverse @ lost)
        # The squared CDF is Π(1 − share); log1p keeps a small tail's digits.
        log_squares = np.log1p(np.maximum(np.abs(shares) ** 2 - 2 * shares.real, -1))
        return float(np.clip(-np.expm1(log_squares.sum() / 4), 0, 1))
