r"""
The logarithmic part of an integral, from the residues at its simple poles.

For `p` irreducible in a generator `t`, the residues of `a/p` are the values of `\rho = a/p'` at the
roots of `p`. They are the roots `z` of the minimal polynomial of `\rho` modulo `p`, which stands
for the resultant of Rothstein and Trager. If they are constant, the logarithmic part is
`\sum z \log \gcd(p, \rho - z)`, and otherwise no elementary integral has these poles (Bronstein,
chapters 2 and 5). Two residues that are not real give an arctangent, and more than two
conjugate ones a sum over roots.
"""

from __future__ import annotations

from contextlib import suppress

from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import replaced, substituted
from sage_aode.formulas.division import common_divisor, minimal_polynomial
from sage_aode.formulas.elements import Function

_LONG = 30  # terms of a residue; a minimal polynomial needs its powers, which grow much longer
_POINTS = 0, 1, 2  # values for the other variables; small ones keep the sum over roots short


def looks_negative(f: Function) -> bool:
    """Tell whether an element is negative for all positive values, by its signs alone."""

    def sign(number: object) -> int:
        q = f.tower(number).number()
        return 0 if q is None else int(q.sign())

    numbers = (c for g, e in f.factors if e % 2 for c in g.top.coefficients())
    return sign(f.unit()) < 0 and all(sign(c) > 0 for c in numbers)


def _log(f: Function) -> Function:
    """Return the logarithm of a polynomial in `t`, up to a term without `t`."""
    return f.tower.log(f.numerator(), exact=False)


def _without_norm(f: Function, t: Function) -> Function:
    """Return a monic polynomial, or its multiple with the constant term one if that is shorter.

    In `t - 1/(x + r)`, the denominator has become its norm over the root `r`.
    """
    low = f.coefficients(t)[0]
    if not low.denominator().variables or low.weight() > _LONG:
        return f
    return min(f, f / low, key=lambda g: g.numerator().weight())


class _Residues:
    """The values of the polynomial ``rho`` at the roots of ``p``, both in ``t``."""

    def __init__(self, rho: Function, p: Function, t: Function) -> None:
        self.tower, self.rho, self.p, self.t = t.tower, rho, p, t

    def _gcd(self, z: Function) -> Function:
        """Return the factor of `p` at whose roots the residue is ``z``."""
        return common_divisor(self.p, self.rho - z, self.t)

    def _proper_gcd(self, z: Function) -> Function:
        if not (factor := self._gcd(z)).degree(self.t):
            raise Undefined("the generators are dependent")
        return factor

    def terms(self, row: list[Function]) -> Function:
        """Return those of the residues that are the roots of an irreducible polynomial."""
        if len(row) == 2:
            z = -row[0] / row[1]
            return z * _log(self._gcd(z)) if z else z
        return self._pair(row) if len(row) == 3 else self._sum_over_roots(row)

    def _looks_complex(self, square: Function) -> bool:
        """Tell whether the residues are not real, or else the two roots of a quadratic `p`."""
        c, b, a, *higher = self.p.coefficients(self.t)
        return looks_negative(square) or (not higher and looks_negative(b * b - 4 * a * c))

    def _pair(self, row: list[Function]) -> Function:
        r"""Return the terms of two conjugate residues.

        Those of `m \pm i s`, with the gcds `A \pm i B`, are `m \log(A^2 + B^2) + 2 s \arctan(A/B)`.
        """
        tower, mean = self.tower, -row[1] / (2 * row[2])
        square = mean * mean - row[0] / row[2]
        if self._looks_complex(square):
            i = tower.sqrt(-1)
            if i.is_generator() and i.generator not in self.rho.reach | self.p.reach:
                s = tower.sqrt(-square)
                parts = self._proper_gcd(mean + i * s).coefficients(i)
                if len(parts) == 2:  # there is one only if other radicals stand for i
                    a, b = parts
                    return mean * _log(a * a + b * b) + 2 * s * tower.atan(a / b)
        residues = (mean + sign * tower.sqrt(square) for sign in (1, -1))
        return tower.total(z * _log(self._proper_gcd(z)) for z in residues)

    def _at_constant_root(self, row: list[Function]) -> tuple[Function, Function] | None:
        """Return a root of `p`, with numbers for all else that varies, and the residue there.

        It must generate the field of the residues, which are the roots of ``row``.
        """
        tower, t, n = self.tower, self.t, self.p.degree(self.t)
        if len(row) - 1 != n:
            return None
        others = {g for g in (*self.p.generators, *self.rho.generators) if g.variables}
        others.discard(t.generator)
        put = replaced
        if any(g.degree for g in others):  # a radical takes its value from its variables
            others, put = {v for g in others for v in g.variables}, substituted
        for k in _POINTS:
            point = {tower.of(g): k for g in others}
            with suppress(Undefined):
                p, rho = put(self.p, point), put(self.rho, point)
                if p.degree(t) == n and any(f.degree(t) == n for f, _ in p.factors):
                    root = tower.root_of(p.coefficients(t))
                    z = replaced(rho, {t: root})
                    if not root.variables and not tower.total(c * z**j for j, c in enumerate(row)):
                        return root, z
        return None

    def _sum_over_roots(self, row: list[Function]) -> Function:
        """Return a sum over the roots of `p` if that is possible, or else over the residues."""
        if (found := self._at_constant_root(row)) is not None:
            root, z = found
        else:
            root = z = self.tower.root_of(row)
        is_pole = not replaced(self.p, {self.t: root})
        factor = self.t - root if is_pole else self._gcd(z)
        return self.tower.rootsum(z * _log(_without_norm(factor, self.t)), root)


def logarithmic_part(rho: Function, p: Function, t: Function, v: Function) -> Function | None:
    r"""
    Return the logarithms with the residues ``rho`` at the roots of ``p``, polynomials in ``t``.

    There are none if the residues depend on the variable ``v``, or if more than two are conjugate
    and depend on any variable.

    EXAMPLES::

        sage: from sage_aode.engines.antiderivatives.logarithmic_part import logarithmic_part
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: Display(T)(logarithmic_part(1 - x, x^2 + 1, x, x))
        log(x^2 + 1) + 2*atan(x)
    """
    tower = t.tower
    if rho.degree(t) == 0:
        return None if v.generator in rho.variables else rho * _log(p)
    if t == v and p.degree(t) > 2 and p.variables == v.variables and rho.weight() > _LONG:
        root = tower.root_of(p.coefficients(t))
        return tower.rootsum(replaced(rho, {t: root}) * _log(t - root), root)
    z = tower.spare("z", [rho, p], moving=False)
    minimal = tower.total(c * z**k for k, c in enumerate(minimal_polynomial(rho, p, t)))
    if v.generator in minimal.variables:
        return None
    residues, logs = _Residues(rho, p, t), tower.zero()
    for factor in (f for f, _ in minimal.factors if f.degree(z) > 0):
        if factor.degree(z) > 2 and minimal.variables:
            return None
        logs += residues.terms(factor.coefficients(z))
    return logs
