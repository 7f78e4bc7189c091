"""Seeded inputs, built backwards from their solutions with Sage alone. The tests use them too."""

import random
import re
from math import prod

import sage_aode  # noqa: F401  # starts Sage

# isort: split
from sage.libs.pari import pari
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

UNKNOWNS = ["y", "z", "w"]
MAX_ORDER = 5
NAMES = [f"{u}{k}" for u in UNKNOWNS for k in range(MAX_ORDER + 1)]
RING = PolynomialRing(QQ, ["x", "c", "a", *NAMES])
x, c, a = RING.gens()[:3]


def jet(unknown, order=0):
    return RING(f"{unknown}{order}")


y, p, z, w = jet("y"), jet("y", 1), jet("z"), jet("w")


def text(f):
    """Return a polynomial of ``RING`` with primes for the derivatives."""
    return re.sub(r"([yzw])(\d)", lambda match: match[1] + "'" * int(match[2]), str(f))


def from_text(formula):
    """Return a polynomial that the package printed, in ``RING``."""
    return RING(
        re.sub(r"\b([yzw])\b('*)", lambda match: f"{match[1]}{len(match[2])}", str(formula))
    )


def derivative(f):
    pairs = [(u, k) for u in UNKNOWNS for k in range(MAX_ORDER)]
    return f.derivative(x) + sum(f.derivative(jet(u, k)) * jet(u, k + 1) for u, k in pairs)


def nonzero(draw, size=9):
    return draw.randint(1, size) * draw.choice([1, -1])


def dense(draw, u, m, v, n, size=9):
    return sum(nonzero(draw, size) * u**i * v**j for i in range(m + 1) for j in range(n + 1))


def sparse(draw, variables, terms, degree, size=3):
    monomials = {
        prod(draw.choices(variables, k=draw.randint(0, degree)), start=RING(1))
        for _ in range(terms)
    }
    return sum(nonzero(draw, size) * monomial for monomial in sorted(monomials))


def primitive_in_p(f):
    content = RING(0)
    for k in range(f.degree(p) + 1):
        content = content.gcd(f.coefficient({p: k}))
    f //= content
    return f / f.content()


def equation_of(curve):
    """Return the first-order equation of all shifts of the curve ``Q(x, y) = 0``."""
    n = curve.degree(x)
    if n < 4 or curve.degree(a):
        return primitive_in_p(curve.resultant(derivative(curve), x))
    # Singular's resultant is slow in three variables, so interpolate in the slope.
    total, slopes = RING(0), range(1, n + 2)
    for k in slopes:
        line = curve.derivative(x) + k * curve.derivative(y)
        value = pari(curve).polresultant(line, "x") * pari(curve).pollead("x") ** (
            n - line.degree(x)
        )
        total += RING(str(value)) * prod((p - j) / (k - j) for j in slopes if j != k)
    return primitive_in_p(total)


def planted_curve(seed, m, n, size=9):
    """Return ``Q`` of degree ``m`` in ``x`` and ``n`` in ``y``, and its equation."""
    draw = random.Random(f"curve {seed} {m} {n}")
    while True:
        curve = dense(draw, x, m, y, n, size)
        if [e for _, e in curve.factor()] == [1]:
            return curve, equation_of(curve)


def radical_curve(seed, m, n, index):
    """Return a curve and its equation in which ``a`` stands for the ``index``-th root of 2."""
    draw = random.Random(f"radical {seed} {m} {n}")
    curve = planted_curve(seed, m, n)[0] + a * dense(draw, x, m - 1, y, n - 1)
    resultant = RING(str(pari(curve).polresultant(derivative(curve), "x")))
    return curve, primitive_in_p(resultant).reduce([a**index - 2])


def spoiled(equation):
    """Change the top coefficient, which keeps the points with ``p = 0`` as they are."""
    return equation + y * p ** equation.degree(p)


def singular_curve(seed):
    """Return an absolutely irreducible sparse curve, often singular and with poles."""
    draw = random.Random(f"singular {seed}")
    while True:
        curve = sparse(draw, [x, y], draw.randint(2, 4), 5)
        if curve.degree(x) > 0 and curve.degree(y) > 0 and [e for _, e in curve.factor()] == [1]:
            # An irreducible curve with a smooth rational point is absolutely irreducible.
            fibres = [RING(curve.subs({x: k})) for k in range(-3, 4)]
            if any(g.degree() == e == 1 for f in fibres if f.degree() > 0 for g, e in f.factor()):
                return curve


def hidden_system(seed, m, n, unknowns=2):
    """Return a triangular system over a planted curve, disguised by mixing and derivatives."""
    draw, f = random.Random(f"system {seed}"), planted_curve(seed, m, n)[1]
    g = (
        z ** draw.randint(2, 3)
        + nonzero(draw) * y * z
        + nonzero(draw) * p
        + dense(draw, y, 1, z, 0)
    )
    if unknowns == 2:
        return [f + nonzero(draw) * g, g, derivative(f) + y * g, f + derivative(g)]
    h = w**2 + nonzero(draw) * z + nonzero(draw) * y
    return [f + g, g + h, h, f + derivative(h), derivative(g), derivative(f)]


def product_system(seed, m, n):
    """Return a system with two components, one of them planted."""
    draw, f = random.Random(f"product {seed}"), planted_curve(seed, m, n)[1]
    f *= p - y**2 + nonzero(draw) * y
    return [f, f + z**2 + nonzero(draw) * y * z + nonzero(draw) * p + dense(draw, y, 1, z, 0)]


def small_equation(seed):
    """Return a first-order equation of the size found in handbooks."""
    draw = random.Random(f"small {seed}")
    degree = draw.choice([1, 1, 2, 2, 3])
    while True:
        f = sum(sparse(draw, [x, y], draw.randint(1, 3), 3) * p**k for k in range(degree + 1))
        if f.degree(p) > 0:
            return f


def planted_family(seed, in_c, in_x):
    """Return numerator and denominator of a general solution, and its equation."""
    draw = random.Random(f"family {seed} {in_c} {in_x}")
    while True:
        top, bottom = dense(draw, c, in_c, x, in_x, 4), dense(draw, c, in_c, x, in_x, 4)
        relation = bottom * y - top
        if top.gcd(bottom) == 1:
            resultant = relation.resultant(derivative(relation), c)
            factors = [(g, e) for g, e in resultant.factor() if g.degree(p) > 0]
            if len(factors) == 1 and factors[0][1] == 1:
                return top, bottom, factors[0][0]


def random_system(seed, max_order=2):
    """Return unknowns, equations and inequations, with repeated and shared factors."""
    draw = random.Random(f"random {seed}")
    unknowns = UNKNOWNS[: draw.randint(1, 3)]
    jets = [
        jet(u, k) for u in unknowns for k in range(draw.randint(min(1, max_order), max_order) + 1)
    ]

    def factor():
        while True:
            variables = draw.sample(jets, min(len(jets), draw.randint(1, 3)))
            f = sparse(draw, variables + [x] * (draw.random() < 0.15), draw.randint(2, 3), 2)
            if set(f.variables()) - {x}:
                return f

    shared = factor()

    def member():
        return factor() * draw.choice([1, 1, 1, shared, shared, shared**2, factor()])

    equations = [member() for _ in range(draw.randint(1, max(2, len(unknowns))))]
    return (
        unknowns,
        equations,
        [draw.choice([factor(), shared]) for _ in range(draw.choice([0, 0, 1, 2]))],
    )
