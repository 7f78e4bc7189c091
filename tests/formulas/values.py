"""Formulas as text, as elements of a tower, and as numbers that mpmath computes without a tower."""

import random

import mpmath
from sage.rings.rational_field import QQ

from sage_aode.formulas.display import Display
from sage_aode.formulas.elementary import Elementary
from sage_aode.formulas.elements import Role
from sage_aode.formulas.parsing import read_formula

NAMES = "x", "y", "a", "c__0", "c__1"  # two variables, a parameter, two constants of integration
DIGITS = 40


class Bench:
    """A new tower with the symbols ``NAMES``."""

    def __init__(self, numbers=QQ):
        self.tower = Elementary(numbers)
        self.x, self.y = map(self.tower.variable, NAMES[:2])
        self.a = self.tower.constant(NAMES[2])
        self.constants = [self.tower.numbered(Role.ARBITRARY, k) for k in range(2)]
        self.show = Display(self.tower)

    def read(self, text):
        return self.tower.read(tree(text), {"x": self.x, "y": self.y})


def tree(text):
    """Parse a formula, in which ``C`` and ``D`` are constants of integration."""
    text = text.replace("C", "c0").replace("D", "c1")
    return read_formula(text, [*NAMES, "c0", "c1"]).renamed({"c0": "c__0", "c1": "c__1"})


def point(seed):
    """Return values between 0 and 1, where the radicands in these tests are positive."""
    draw = random.Random(f"point {seed}")
    return {name: mpmath.mpf(draw.uniform(0.2, 0.8)) for name in NAMES}


def value(formula, at):
    """Evaluate a tree on the principal branches, at mpmath's current precision."""
    head, parts = formula.head, formula.parts
    if head == "number":
        return mpmath.mpf(int(parts[0].numerator())) / int(parts[0].denominator())
    if head == "name":
        return +mpmath.pi if parts[0] == "pi" else at[parts[0]]
    if head == "I":
        return mpmath.mpc(0, 1)
    if head == "rootsum":
        summand, _, polynomial = parts
        name = formula.bound()
        degree = polynomial.degree_in(name)
        row = mpmath.taylor(lambda z: value(polynomial, {**at, name: z}), 0, degree)
        return sum(value(summand, {**at, name: z}) for z in mpmath.polyroots(row[::-1]))
    if head == "integral":
        integrand, dummy, *limits = parts
        name = dummy.parts[0]
        ends = [value(end, at) for end in limits] or [1, at[name]]
        return mpmath.quad(lambda s: value(integrand, {**at, name: s}), ends)
    values = [value(part, at) for part in parts]
    if head in ("+", "*"):
        return mpmath.fsum(values) if head == "+" else mpmath.fprod(values)
    return mpmath.power(*values) if head == "^" else getattr(mpmath, head)(*values)


def slope(formula, name, at):
    """Return a partial derivative, as a central difference."""
    with mpmath.workdps(DIGITS):
        step = mpmath.mpf(10) ** (-DIGITS // 3)
        above, below = (value(formula, {**at, name: at[name] + h}) for h in (step, -step))
        return (above - below) / (2 * step)


def is_close(first, second):
    return abs(first - second) <= 1e-12 * (1 + abs(second))


def agree(first, second, seed=0):
    """Tell whether two trees have the same value at a random point."""
    with mpmath.workdps(DIGITS):
        return is_close(value(first, point(seed)), value(second, point(seed)))


def random_formula(draw):
    """Return the text of a small fraction in two functions, with a positive denominator."""
    functions = draw.sample(
        "exp(x) exp(-2*x) exp(x/2) log(1+x) log(2+y) sqrt(x) sqrt(1-x^2) (1+x)^(1/3) x^a sqrt(2) "
        "sin(x) cos(x) cos(x/2) atan(x) y a".split(),
        2,
    )

    def term():
        return "*".join([str(draw.randint(1, 3)), *draw.sample([*functions, "x", "1"], 2)])

    top = draw.choice([" + ", " - "]).join([term(), term(), draw.choice(["0", "1", "C"])])
    return f"({top})/({draw.choice(['1', term(), f'1 + {term()}'])})"
