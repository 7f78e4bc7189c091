r"""
The constants of an expansion: their signs, their principal values, and whether they vanish.

A tower does not know all relations among special values, so only a ball shows a constant not to be
zero. Parameters are generic, and have balls at one *witness*: large positive numbers. A sign that
depends on them is the one at the witness, and is recorded as an assumption. The witness meets all
assumptions, so they never contradict each other. A caller may choose other positive numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from sage.rings.complex_arb import ComplexBallField
from sage.rings.rational_field import QQ

from sage_aode.algebra.balls import PRECISION, Ball, is_finite, is_unit
from sage_aode.algebra.numbers import to_algebraic
from sage_aode.algebra.polynomials import Element, Polynomial
from sage_aode.formulas.balls import Point
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.principal import rational_in
from sage_aode.formulas.trees import Tree

_UNNAMED = "unnamed__"  # the stem of the symbols for numbers that the catalogue cannot write


class Unknown(Exception):
    """The expansion, or a fact about it, is not found."""


def parameters_in(f: Function) -> list[str]:
    """Return the names of the parameters on which a constant depends."""
    symbols = (g for g in f.reach if g.kind == "symbol" and not g.variables and g.role is None)
    return sorted(g.name for g in symbols if g.name != "pi" and "__" not in g.name)


def has_unnamed(f: Function) -> bool:
    """Tell whether an element has a number that no formula can show."""
    return any(g.name.startswith(_UNNAMED) for g in f.reach)


def as_integer(f: Function) -> int | None:
    """Return the integer that an element is, if any."""
    q = f.number()
    return int(q) if q is not None and q.is_integer() else None


def is_pole_of_gamma(f: Function) -> bool:
    """Tell whether an element is one of 0, -1, -2, ..."""
    n = as_integer(f)
    return n is not None and n <= 0


def rational_part(f: Function) -> Element:
    """Return the rational term of a constant."""
    term = (f.top // f.bottom).constant_coefficient()
    return QQ(term.list()[0])


class Constants:
    r"""
    The constants of one tower, with each function on its principal branch.

    EXAMPLES::

        sage: from sage_aode.engines.asymptotics.constants import Constants
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); constants, b = Constants(T), T.constant("b")
        sage: constants.real_sign(1 - T.sqrt(2)), constants.real_sign(T.sqrt(-3))
        (-1, 0)
        sage: constants.real_sign(1 - b), constants.assumptions()
        (-1, ('b > 1',))
    """

    def __init__(self, tower: Any, witness: Mapping[str, Ball] | None = None) -> None:
        self.tower, self.literal = tower, Literal(tower)
        self.field = ComplexBallField(PRECISION)
        self.positive: set[str] = set()  # the parameters that are assumed to be so
        self.branching: set[str] = set()  # those for whose positive values a branch was chosen
        self._inequalities: dict[Function, None] = {}  # what else is assumed to be positive
        self._values: dict[str, Ball] = dict(witness or {})
        self._point = Point(self.field, self._values)
        self._unnamed: dict[Any, Function] = {}
        if tower.numbers is not QQ and tower.numbers.coerce_embedding() is not None:
            generator = to_algebraic(tower.numbers.gen())
            self._values[tower.numbers.variable_name()] = self.field(generator)

    def pi(self) -> Function:
        """Return the number."""
        return self.tower.constant("pi")

    def i(self) -> Function:
        """Return the imaginary unit."""
        return self.power(self.tower(-1), self.tower(1) / 2)

    def point(self, tree: Tree, *free: str) -> Point:
        """Return the witness, with a ball for each name in a formula but the ``free`` ones."""
        for name in sorted(tree.names() - {*self._values, "pi", *free}):
            symbol = self.tower.symbols.get(name)
            if symbol is None or symbol.generator.is_integer():  # it stands for many numbers
                raise Unknown
            k = symbol.generator.slot + 1
            self._values[name] = self.field(QQ((4111 + 2777 * k * k % 6007, 1009)))
        return self._point

    def ball(self, f: Function) -> Ball:
        """Return the value at the witness."""
        tree = self.literal(f)
        return self.point(tree)(tree)

    def vanishes(self, f: Function) -> bool:
        """Tell whether a constant is zero; :class:`Unknown` if neither is shown."""
        if not f or not f.generators:
            return not f
        if is_unit(self.ball(f)):
            return False
        if self.tower.is_zero(f):
            return True
        raise Unknown

    def assumptions(self) -> tuple[str, ...]:
        """Return what has been assumed of the parameters."""
        show, texts = Display(self.tower), []
        for f in self._inequalities:
            terms = [self.tower.of(c * monomial) for c, monomial in f.top]
            right = -self.tower.total(term for term in terms if self.ball(term).real() < 0)
            texts.append(f"{show(f + right)} > {show(right)}")
        return (*(f"{name} > 0" for name in sorted(self.positive)), *texts)

    def _conjugate_number(self, c: Element) -> Element:
        if c in QQ or self.field(to_algebraic(c)).is_real():
            return c
        if self.tower.numbers.degree() == 2:
            return c.trace() - c
        raise Unknown

    def _conjugate_generator(self, g: Generator) -> Function:
        own = self.tower.of(g)
        if g.kind == "symbol" or (not parameters_in(own) and self.ball(own).is_real()):
            return own
        u = g.arguments[0]
        if g.kind not in ("root", "log", "exp", "sin", "cos") or self._conjugate(u) != u:
            raise Unknown
        if g.kind not in ("root", "log") or self.real_sign(u) > 0:
            return own
        if g.degree == 2:
            return -own
        raise Unknown

    def _conjugate(self, f: Function) -> Function:
        """Return the complex conjugate, for real parameters."""
        tower = self.tower
        top, bottom = (p.map_coefficients(self._conjugate_number) for p in (f.top, f.bottom))
        images = {tower.of(g): self._conjugate_generator(g) for g in f.generators}
        return replaced(tower.cancelled(top, bottom), images)

    def _has_one_sign(self, f: Polynomial) -> bool:
        """Tell whether all terms of a real polynomial have one sign, for positive parameters."""
        tower = self.tower
        varying = [g for g in tower.within(f) if parameters_in(tower.of(g))]
        if any(g.kind not in ("symbol", "root", "exp") for g in varying):
            return False
        monomials = tower.of(f).terms(varying).items()
        terms = [self.ball(c * tower.product(zip(varying, e))).real() for e, c in monomials]
        return all(z > 0 for z in terms) or all(z < 0 for z in terms)

    def real_sign(self, f: Function) -> int:
        """Return the sign of the real part."""
        if (q := f.number()) is not None:
            return int(q.sign())
        if any(g.role for g in f.reach):
            raise Unknown
        if not parameters_in(f) and (sign := _sign(self.ball(f))) is not None:
            return sign
        real = (f + self._conjugate(f)) / 2
        if (sign := _sign(self.ball(real))) is None:
            raise Unknown
        if real != f or not real:  # the imaginary part is that for real parameters only
            self.positive.update(parameters_in(f))
        for polynomial in (real.top, real.bottom) if parameters_in(real) else ():
            self._assume_sign(self.tower.of(polynomial))
        return sign

    def _assume_sign(self, f: Function) -> None:
        """Record that a real polynomial has the sign that it has at the witness."""
        if self._has_one_sign(f.top):
            self.positive.update(parameters_in(f))
        else:
            self._inequalities[f * (_sign(self.ball(f)) or 1)] = None

    def imaginary_sign(self, f: Function) -> int:
        """Return the sign of the imaginary part."""
        return 0 if f.number() is not None else self.real_sign(-self.i() * f)

    def _turn(self, q: Element) -> Function:
        r"""Return `e^{\pi i q}`, without a root of unity whose polynomial is reducible."""
        tower = self.tower
        if q.denominator() in (1, 2, 3, 4, 6):
            return tower.root_of_unity(q)
        sine, cosine = tower.circle(self.pi() * q)
        return cosine + tower.sqrt(-1) * sine

    def _rotated(self, f: Function, wanted: Ball) -> Function:
        """Return an element that is right up to a root of unity, times the one that it lacks."""
        ratio = wanted / self.ball(f)
        if is_finite(ratio) and (ratio - 1).contains_zero():
            return f
        q = rational_in((-ratio).log() / self.field(-1).log())
        if q is None and is_finite(ratio) and ratio.real() > 0:
            q = rational_in(ratio.log() / self.field(-1).log() - 1)
        if q is None:
            raise Unknown
        return self.checked(f * self._turn(q + 1), wanted)

    def checked(self, f: Function, wanted: Ball) -> Function:
        """Return an element, if it is on the branch that has a value."""
        if not is_finite(wanted) or not self.ball(f).overlaps(wanted):
            raise Unknown
        return f

    def exp(self, u: Function) -> Function:
        """Return the exponential."""
        tower = self.tower
        if not u:
            return tower(1)
        has_pi = any(g.name == "pi" for g in u.generators)
        q = (u / (self.pi() * tower.sqrt(-1))).number() if has_pi else None
        return self._rotated(tower.exp(u) if q is None else self._turn(q), self.ball(u).exp())

    def power(self, c: Function, exponent: Function) -> Function:
        """Return the principal power."""
        q = exponent.number()
        if q is not None and (q.is_integer() or not c):
            return self.tower.power(c, exponent)
        if c == 1:
            return c
        if q is None:
            return self.exp(exponent * self.log(c))
        self.branching.update(parameters_in(c))
        z = self.ball(c)
        wanted = z.sqrt() ** q.numerator() if q.denominator() == 2 else z.pow(self.field(q))
        return self._rotated(self.tower.root(c, q), wanted)

    def log(self, c: Function) -> Function:
        """Return the principal logarithm."""
        if c == 1:
            return self.tower.zero()
        self.branching.update(parameters_in(c))
        z, modulus = self.ball(c), c
        if z.real().is_zero():
            modulus = c * self.i()
        if self.ball(modulus).real() < 0:
            modulus = -modulus
        found = self.tower.log(modulus)
        if (q := rational_in((z.log() - self.ball(found)) / self.field(-1).log())) is None:
            raise Unknown
        return found + self.pi() * self.i() * q if q else found

    def circle(self, u: Function) -> tuple[Function, Function]:
        """Return the sine and the cosine."""
        tower, z = self.tower, self.ball(u)
        q = (u / self.pi()).number() if u.generators else None
        if q is not None and q.denominator() in (3, 6):
            cosine, sine = ((self._turn(r) + self._turn(-r)) / 2 for r in (q, QQ((1, 2)) - q))
        else:
            sine, cosine = tower.circle(u)
        if not (self.ball(sine).overlaps(z.sin()) and self.ball(cosine).overlaps(z.cos())):
            sine, cosine = -sine, -cosine
        return self.checked(sine, z.sin()), self.checked(cosine, z.cos())

    def gamma(self, a: Function) -> Function:
        """Return Euler's function."""
        return self.checked(self.tower.function("gamma", a), self.ball(a).gamma())

    def reciprocal_gamma(self, a: Function) -> Function:
        """Return one over Euler's function, which is zero at its poles."""
        return self.tower.zero() if is_pole_of_gamma(a) else ~self.gamma(a)

    def unnamed(self, key: Any, value: Callable[[], Ball]) -> Function:
        """Return a symbol for a number without a formula, which must not get into a result."""
        if key not in self._unnamed:
            name = f"{_UNNAMED}{len(self.tower.generators)}"
            self._unnamed[key], self._values[name] = self.tower.constant(name), value()
        return self._unnamed[key]

    def digamma(self, a: Function) -> Function:
        r"""Return `\psi(a)`, by one symbol for all arguments that differ by integers."""
        steps = int(rational_part(a).ceil()) - 1
        base = a - steps
        found = self.unnamed(("psi", base), lambda: self.ball(base).psi())
        upwards = self.tower.total(~(base + k) for k in range(steps))
        downwards = self.tower.total(~(base + k) for k in range(steps, 0))
        return found + upwards - downwards


def _sign(z: Ball) -> int | None:
    """Return the sign of the real part, if a ball shows it."""
    real = z.real()
    if real.is_zero():
        return 0
    if real > 0:
        return 1
    return -1 if real < 0 else None
