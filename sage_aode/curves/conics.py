r"""
Points on conics `Z^2 = a X^2 + b Y^2`.

Over a rational function field `L(t)` this is Legendre's descent. If there is a point, `a` is a
square `r^2` modulo `b`; then `b` may be replaced by `(r^2 - a)/b`, which has a lower degree. The
descent ends in a conic over `L`, and finally in one over a number field, which PARI decides.
"""

from __future__ import annotations

from typing import Any

from sage.arith.misc import gcd
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.polynomials import Element, Univariate, names_in
from sage_aode.algebra.rational import RationalLine

Triple = tuple[Element, Element, Element]


class _NoPoint(Exception):
    """There is no point; ``remedy`` is a polynomial whose root removes this obstruction."""

    def __init__(self, remedy: Univariate) -> None:
        self.remedy = remedy


def _norm(a: Univariate, monic: Univariate) -> Element:
    """Return the product of the values of ``a`` at the roots of ``monic``.

    Sage's resultant would hand rational function coefficients to PARI, which may abort on them.
    """
    a %= monic
    if a.degree() <= 0:
        return a[0] ** monic.degree()
    sign = (-1) ** (a.degree() * monic.degree())
    return sign * a.leading_coefficient() ** monic.degree() * _norm(monic, a.monic())


def _root_modulo(field: Field, a: Univariate, b: Univariate) -> Univariate:
    """Return a square root of ``a`` modulo the square-free ``b``."""
    root, modulus = field.line.zero(), field.line.one()
    for prime, _ in field.factors(b):
        residues = field.adjoin(prime)
        value = residues.univariate(a)(residues.root)
        local = residues.field.sqrt(value)
        if local is None:
            root_of_norm = field.line([-_norm(a, prime), 0, 1])
            helps = prime.degree() % 2 and field.sqrt(-root_of_norm[0]) is None
            raise _NoPoint(root_of_norm if helps else prime)
        difference = residues.express(local, residues.root, prime.degree()) - root
        unit, inverse, _ = modulus.xgcd(prime)
        root += modulus * (difference * inverse * ~unit[0] % prime)
        modulus *= prime
    return root


def _descend(field: Field, a: Univariate, b: Univariate) -> Triple:
    """Return a point with polynomial coordinates; ``a`` and ``b`` are square-free."""
    if a.degree() > b.degree():
        y, x, z = _descend(field, b, a)
        return x, y, z
    if b.degree() == 0:
        x, y, z = map(field.line, _point(field, a[0], b[0]))
        return x, y, z
    r = _root_modulo(field, a, b)
    if r * r == a:
        return field.line.one(), field.line.zero(), r
    c, square = field.without_squares((r * r - a) // b)
    x, y, z = _descend(field, a, c)
    return z + r * x, c * square * y, r * z + a * x


def _over_line(line: RationalLine, a: Element, b: Element) -> Triple:
    """Return a point over ``line.functions``."""
    reduced, scales = [], []
    for f in map(line.fraction, (a, b)):
        part, square = line.constants.without_squares(f.numerator() * f.denominator())
        reduced.append(part)
        scales.append(f.denominator() / square)
    x, y, z = _descend(line.constants, *reduced)
    return line.element(x * scales[0]), line.element(y * scales[1]), line.element(z)


def rational_zero(form: Any) -> Triple | None:
    """Return a nonzero rational zero of a regular ternary form over ``QQ``, if it has one."""
    found = (form * form.denominator()).__pari__().qfsolve()
    if found.type() == "t_INT":
        return None
    x, y, z = map(QQ, found.Mat()[0])  # PARI may return a column or a matrix
    return x, y, z


def _over_numbers(field: Field, a: Element, b: Element) -> Triple | None:
    if field.parent is QQ:
        return rational_zero(matrix(QQ, [[a, 0, 0], [0, b, 0], [0, 0, -1]]))
    if field.base is QQ or field.modulus is None:
        d = a.denominator()
        extension = field.parent.extension(field.line([-a * d**2, 0, 1]), "root_of_a")
        is_norm, element = b.is_norm(extension, element=True)
        return (element[1] * d, field.parent.one(), element[0]) if is_norm else None
    return None


def _point(field: Field, a: Element, b: Element) -> Triple:
    """Return a point over the field itself."""
    zero, one = field.parent.zero(), field.parent.one()
    if (root := field.sqrt(a)) is not None:
        return one, zero, root
    if (root := field.sqrt(b)) is not None:
        return zero, one, root
    relation = field.relation()
    free = [name for name in field.names if relation is None or name not in names_in(relation)]
    found: Any = None
    try:
        if free:
            found = _over_line(RationalLine.within(field, free[-1]), a, b)
        elif not field.names:
            found = _over_numbers(field, a, b)
    except _NoPoint:
        pass
    if found is None:
        raise _NoPoint(field.line([-min(a, b, key=lambda c: len(str(c))), 0, 1]))
    return found


def zero_from_odd_degree(form: Any, point: list[Univariate], modulus: Univariate) -> list[Element]:
    """Return a zero of a quadratic form, given one modulo a polynomial of odd degree.

    This is Springer's descent: the value of the form is the modulus times a cofactor of lower odd
    degree, modulo which the same point is a zero again.
    """
    while True:
        point = [f % modulus for f in point]
        common = gcd(point)
        point = [f // common for f in point]
        top = max(f.degree() for f in point)
        value: Univariate = sum(
            form[i, j] * f * g for i, f in enumerate(point) for j, g in enumerate(point)
        )
        if value.degree() < 2 * top:
            return [f[top] for f in point]
        modulus = (value // modulus).monic()


def conic_point(
    field: Field, a: Element, b: Element, variable: str | None = None
) -> tuple[Extension, Triple]:
    r"""
    Return a point on `Z^2 = a X^2 + b Y^2`, extending the field only if it has none.

    An extension never depends on ``variable``; by Tsen's theorem, constants are enough.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.curves.conics import conic_point
        sage: k = Field(QQ, ["x"]); x = k.gen("x")
        sage: extension, (X, Y, Z) = conic_point(k, x, 1 - x, "x")
        sage: extension.field.degree, Z^2 == x*X^2 + (1 - x)*Y^2
        (1, True)
        sage: conic_point(k, -1 - x^2, k.parent(-1), "x")[0].field.modulus
        T__^2 + 1
    """
    total = field.trivial_extension()
    while True:
        current, left, right = total.field, total.embed(a), total.embed(b)
        line = None if variable is None else RationalLine.within(current, variable)
        try:
            return total, _point(current, left, right) if line is None else _over_line(
                line, left, right
            )
        except _NoPoint as obstruction:
            if line is None:
                total = total.then(current.adjoin(obstruction.remedy))
            else:
                total = total.then(line.extended(line.constants.adjoin(obstruction.remedy)))
