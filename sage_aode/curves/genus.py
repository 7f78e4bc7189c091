r"""
The genus of a plane curve, by the Riemann-Hurwitz formula for the projection to `y`.

Over a field with transcendentals the curve is first specialized. If the degree in `p` and the
number of distinct critical values of `y` stay the same, the two curves are covers of a line with
the same monodromy. So they have the same genus and the same number of absolute components.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count

from sage_aode.algebra.factoring.absolute import absolute_factors
from sage_aode.algebra.factoring.bivariate import VARIABLES, degrees, fibre, rows_of, swapped
from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Ring,
    Terms,
    Univariate,
    substitute,
)
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.curves.places import Place, places_over, valuation


@lru_cache(maxsize=4)
def _discriminant(ring: Ring, flat: Polynomial) -> Polynomial:
    return resultant(flat, flat.derivative(ring.gen()), ring.gen())


def discriminant(field: Field, curve: Terms) -> Polynomial:
    """Return the flat resultant of the curve and its derivative by ``p``; many steps need it."""
    return _discriminant(field.ring(*VARIABLES), field.flat(curve, VARIABLES))


def critical_values(field: Field, curve: Terms) -> Univariate:
    """Return the discriminant as a polynomial in ``y``."""
    return field.univariate(discriminant(field, curve), VARIABLES[1])


def _distinct_roots(f: Univariate) -> tuple[int, int]:
    return f.degree(), f.gcd(f.derivative()).degree()


def faithful_specializations(
    field: Field, curve: Terms, names: Sequence[str]
) -> Iterator[tuple[dict[str, int], Field, Terms]]:
    """Yield values for ``names`` that keep the monodromy, with the smaller field and the curve.

    The generator of the field must not depend on ``names``.
    """
    smaller = field.with_names([name for name in field.names if name not in names])
    flat, shape = field.flat(curve, VARIABLES), _distinct_roots(critical_values(field, curve))
    for k in count(1):
        draw = random.Random(k)
        values = {name: draw.randint(1, 9 * k) if i else k for i, name in enumerate(names)}
        special = smaller.terms(substitute(flat, values), VARIABLES)
        full = special and degrees(special) == degrees(curve)
        if full and _distinct_roots(critical_values(smaller, special)) == shape:
            yield values, smaller, special


def over_numbers(field: Field, curve: Terms) -> tuple[Field, Terms]:
    """Return a curve with the same genus and components, without transcendentals if possible."""
    if field.names and field.modulus is None and 1 not in degrees(curve):
        return next(faithful_specializations(field, curve, field.names))[1:]
    return field, curve


def is_absolutely_irreducible(field: Field, curve: Terms) -> bool:
    """Tell whether an irreducible curve stays irreducible over the algebraic closure."""
    if 1 in degrees(curve):
        return True
    field, curve = over_numbers(field, curve)
    found: list[tuple[Extension, Terms]] = absolute_factors(field, curve)
    return degrees(found[0][1])[0] == degrees(curve)[0]


def ramification_index(place: Place) -> int:
    """Return the order of ``y`` minus its value; it is negative at a pole."""
    return valuation(lambda n: place.expansion(n)["y"].derivative()) + 1


def double_point(
    field: Field, curve: Terms, critical: Univariate
) -> tuple[Extension, Element] | None:
    """Return `y` and `p` if a double root is all that is special over a critical value.

    Near it the curve is `p^2 = y^k`, where `k` is the multiplicity of the critical value.
    """
    extension = field.adjoin(critical)
    f = fibre(rows_of(extension.terms(curve), extension.field.line), extension.root)
    common = f.gcd(f.derivative())
    if f.degree() < degrees(curve)[0] or common.degree() != 1:
        return None
    return extension, -common[0] / common[1]


def genus(field: Field, curve: Terms) -> int:
    r"""
    Return the genus of an absolutely irreducible curve.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.curves.genus import genus
        sage: genus(Field(QQ), {(4, 0): QQ(1), (0, 4): QQ(1), (0, 0): QQ(-1)})
        3
    """
    if degrees(curve)[0] > degrees(curve)[1]:
        curve = swapped(curve)
    n = degrees(curve)[0]
    if n <= 1:
        return 0
    field, curve = over_numbers(field, curve)
    fibres: list[tuple[Element, int]] = [(None, 0), *field.factors(critical_values(field, curve))]
    initial = field.line({j: c for (i, j), c in curve.items() if i == n})
    total = 0
    for critical, multiplicity in fibres:
        if multiplicity == 1 and initial % critical:
            total += critical.degree()  # a simple root of the discriminant is a simple branch point
        elif multiplicity and double_point(field, curve, critical):
            total += multiplicity % 2 * critical.degree()
        else:
            for place in places_over(field, curve, critical):
                total += (abs(ramification_index(place)) - 1) * place.field.degree // field.degree
    return total // 2 - n + 1
