r"""
The calls into Singular that can raise a degree, each behind a proof that it cannot overflow.

Singular keeps an exponent in 16 bits. Sage checks products, powers and the construction of a
polynomial, and raises ``OverflowError``. Normal forms, resultants, substitutions and Groebner
bases instead carry into the next variable without a word. So they are called here and nowhere
else. Where a bound on the degrees is too large the result is ``None``, and the caller computes
with Sage's checked products. Quotients, gcds and factors never exceed the degrees of their input.
The ``lcm`` of flat polynomials is unchecked too, and is not used.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sage.matrix.constructor import matrix

from sage_aode.control import checkpoint

MAX_EXPONENT = 2**16 - 1  # the largest that Singular holds


def normal_form(f: Any, divisors: Sequence[Any]) -> Any | None:
    r"""
    Return the remainder of ``f`` in a lexicographic ring, unless a degree could overflow.

    A step of the division lowers one variable of a leading monomial, and raises only later ones.

    EXAMPLES::

        sage: from sage_aode.algebra.guarded import normal_form
        sage: R.<z,y,a,b> = PolynomialRing(QQ, order="lex")
        sage: normal_form(z^255, [z - y^256]), normal_form(z^256, [z - y^256])
        (y^65280, None)
    """
    leading = [any(column) for column in zip(*(g.lm().degrees() for g in divisors))]
    gains = [max(column) for column in zip(*(g.degrees() for g in divisors))]
    steps = 0
    for degree, gain, lowered in zip(f.degrees(), gains, leading):
        bound = degree + gain * steps
        if bound > MAX_EXPONENT:
            return None
        steps += bound * lowered
    checkpoint()
    return f.reduce(list(divisors))


def resultant(f: Any, g: Any, v: Any) -> Any | None:
    """Return the resultant in ``v``, unless a degree could overflow."""
    n, m, i = f.degree(v), g.degree(v), f.parent().gens().index(v)
    bounds = [n * b + m * a for a, b in zip(f.degrees(), g.degrees())]
    if max(bounds[:i] + bounds[i + 1 :], default=0) > MAX_EXPONENT:
        return None
    checkpoint()
    return f.resultant(g, v)


def determinant(rows: Sequence[Sequence[Any]]) -> Any:
    """Return that of a square matrix; ``OverflowError`` is raised if a degree could overflow."""
    if sum(max(f.total_degree() for f in row) for row in rows) > MAX_EXPONENT // 2:
        raise OverflowError(f"a determinant may have degree above {MAX_EXPONENT // 2}")
    checkpoint()
    return rows[0][0] if len(rows) == 1 else matrix(rows[0][0].parent(), rows).determinant()


def substitution(f: Any, values: Mapping[Any, Any]) -> Any | None:
    """Return ``f`` with polynomials for some variables, unless a degree could overflow."""
    bounds = list(f.degrees())
    for v, value in values.items():
        bounds = [bound + f.degree(v) * d for bound, d in zip(bounds, value.degrees())]
    if max(bounds) > MAX_EXPONENT:
        return None
    return f.parent()(f.subs(dict(values)))  # which may return a bare number


def growing_bases(generators: Sequence[Any]) -> Iterator[list[Any]]:
    """Yield Groebner bases of the homogenized generators up to ever higher degrees.

    The last variable of the ring must be unused. The last basis is complete; if its degree is out
    of reach, ``OverflowError`` is raised. Only on a homogeneous ideal does Singular's bound on the
    degree hold for every intermediate polynomial.
    """
    ring = generators[0].parent()
    bound = max(f.degree() for f in generators)
    while bound <= MAX_EXPONENT // 4:  # Singular looks at pairs of twice the bound
        checkpoint()
        bound *= 2
        ideal = ring.ideal([f.homogenize(ring.gens()[-1]) for f in generators if f])
        basis = list(ideal.groebner_basis("libsingular:std", deg_bound=bound))
        yield basis
        if 2 * max(g.degree() for g in basis) <= bound:
            return
    raise OverflowError(f"a Groebner basis has degree above {MAX_EXPONENT // 4}")
