"""Conservation laws: known systems in random coordinates, checked by SymPy."""

import random

import sympy

from sage_aode import DifferentialSystem

t, u, v, w = sympy.symbols("t u v w")
log, exp = sympy.log, sympy.exp

# The derivatives of u, v and perhaps w, with laws from the textbooks.
KNOWN = [
    ([v, -u - u**3], [2 * v**2 + 2 * u**2 + u**4]),  # Duffing
    ([v * w, -2 * u * w, u * v], [2 * u**2 + v**2, u**2 - w**2]),  # Euler's top
    ([u * (2 - v), v * (u - 3)], [u + v - 3 * log(u) - 2 * log(v)]),  # Lotka and Volterra
    ([-u * v, u * v - 2 * v, 2 * v], [u + v + w, w + 2 * log(u)]),  # Kermack and McKendrick
    ([v - u, 3 * u - v - u * w, u * v - 2 * w], [(u**2 - 2 * w) * exp(2 * t)]),  # Lorenz
    ([u * (v - w), v * (w - u), w * (u - v)], [u + v + w, u * v * w]),  # Volterra's lattice
    ([v, -3 * v - 2 * u], [(u + v) * exp(2 * t), (2 * u + v) * exp(t)]),  # a damped oscillator
    ([u**2 - v**2, 2 * u * v], [(u**2 + v**2) / v]),  # a dipole
]


def read(text):
    return sympy.sympify(text.replace("^", "**"), {str(s): s for s in (t, u, v, w)})


def transformation(draw, states, *, bent):
    """Return the old coordinates by the new: an affine map after a shear, which may be bent."""
    old = list(states)
    if bent:
        old[1] += draw.choice([-1, 1, 2]) * old[0] ** 2
    for _ in range(3):
        i, j = draw.sample(range(len(old)), 2)
        old[i] += draw.choice([-2, -1, 1, 2]) * old[j] + draw.randint(-1, 1)
    return old


def hidden_laws_are_recovered(seed):
    draw, (field, laws) = random.Random(seed), KNOWN[seed % len(KNOWN)]
    states = [u, v, w][: len(field)]
    bent = seed // len(KNOWN) % 2 and not any(law.has(log) for law in laws)
    old = dict(zip(states, transformation(draw, states, bent=bent)))
    jacobian = sympy.Matrix([*old.values()]).jacobian(states)
    rates = (jacobian.inv() * sympy.Matrix(field).xreplace(old)).applyfunc(sympy.cancel)
    equations = [f"{s}' = {f}" for s, f in zip(states, rates)]
    system = DifferentialSystem(equations, variable="t")
    found = [*map(read, system.conservation_laws().formulas())]
    point = {s: sympy.Rational(draw.randint(100, 999), 1009) for s in (t, *states)}
    for law in found:
        terms = [law.diff(t), *(law.diff(s) * f for s, f in zip(states, rates))]
        values = [term.xreplace(point).evalf(60) for term in terms]
        assert abs(sum(values)) <= 1e-40 * max(map(abs, values))

    def is_independent(functions):
        rows = sympy.Matrix(functions).jacobian(states).xreplace(point).evalf(80)
        gram = rows * rows.H
        return abs(gram.det(method="berkowitz")) > 1e-50 * abs(sympy.prod(gram.diagonal()))

    assert found and is_independent(found)
    assert not any(is_independent([*found, law.xreplace(old)]) for law in laws)
