r"""
Products of power series whose coefficients become known one at a time.

The factors have no constant term, so a coefficient of a product needs only earlier ones of its
factors. Each product is kept, and grows on demand. So `N` terms take `O(N^2)` products of
coefficients, and fewer if the series are sparse.
"""

from __future__ import annotations

from sage_aode.algebra.resultants.quotients import Arithmetic, Value
from sage_aode.solvers.local.equations import Monomial

Sparse = dict[int, Value]  # the nonzero coefficients by exponent


def _two_factors(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """Split off a variable whose exponent is odd, or else take the square root."""
    odd = next((i for i, e in enumerate(monomial) if e % 2), None)
    if odd is None:
        left = tuple(e // 2 for e in monomial)
    else:
        left = tuple(int(i == odd) for i in range(len(monomial)))
    return left, tuple(e - d for e, d in zip(monomial, left))


class Products:
    """The monomials in some ``factors``, to which the caller adds coefficients."""

    def __init__(self, numbers: Arithmetic, size: int) -> None:
        self.numbers = numbers
        one, self._two = (numbers.of(numbers.field.parent(k)) for k in (1, 2))
        self.factors: list[Sparse] = [{} for _ in range(size)]
        self._series: dict[Monomial, Sparse] = {(0,) * size: {0: one}}
        self._known: dict[Monomial, int] = {}

    def series(self, monomial: Monomial, exponent: int) -> Sparse:
        """Return a product, up to an exponent at least."""
        if sum(monomial) == 1:
            return self.factors[monomial.index(1)]
        found, known = self._series.setdefault(monomial, {}), self._known.get(monomial, 0)
        if known < exponent and any(monomial):
            f, g = (self.series(factor, exponent - 1) for factor in _two_factors(monomial))
            for k in range(known + 1, exponent + 1):
                c = self._of_square(f, k) if f is g else self._of_product(f, g, k)
                if c is not None:
                    found[k] = c
            self._known[monomial] = exponent
        return found

    def _of_product(self, f: Sparse, g: Sparse, k: int) -> Value | None:
        return self.numbers.dot([(a, g[k - i]) for i, a in f.items() if k - i in g])

    def _of_square(self, f: Sparse, k: int) -> Value | None:
        half = self.numbers.dot([(a, f[k - i]) for i, a in f.items() if 2 * i < k and k - i in f])
        pairs = [] if half is None else [(half, self._two)]
        if k % 2 == 0 and k // 2 in f:
            pairs.append((f[k // 2], f[k // 2]))
        return self.numbers.dot(pairs)
