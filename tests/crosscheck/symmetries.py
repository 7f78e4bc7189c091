"""Point symmetries: known equations behind a random change of coordinates, checked in SymPy."""

import random

import sympy

from sage_aode import DifferentialSystem

x, *JETS = sympy.symbols("x y y1 y2 y3 y4")
y, y1, y2, y3, y4 = JETS
# The equation, the dimension of its algebra in the literature, and whether it is linearizable.
KNOWN = [
    (y2, 8, True),
    (y**3 * y2 - 1, 3, False),  # Ermakov
    (y2 - 6 * y**2 - x, 0, False),  # Painleve I
    (y2 - y**2, 2, False),
    (y2 - x * y**2, 1, False),  # Emden and Fowler
    (y2 - y**2 + 5 * y1 + 6 * y, 2, False),  # Helmholtz's oscillator with damping
    (y3 + y * y2, 2, False),  # Blasius
    (2 * y1 * y3 - 3 * y2**2, 6, False),  # Schwarz
    (y3 - 2 * y * y2 + 3 * y1**2, 3, False),  # Chazy
    (y2 - 2 * y**3 - x * y, 0, False),  # Painleve II
    (y3, 7, True),
]


def total(f):
    return f.diff(x) + sum(f.diff(v) * w for v, w in zip(JETS, JETS[1:]))


def order(f):
    return max(k for k, v in enumerate(JETS) if f.has(v))


def text(f):
    written = str(f).replace("**", "^")
    for k in range(1, len(JETS)):
        written = written.replace(f"y{k}", "y" + "'" * k)
    return written


def is_symmetry(f, generator, draw):
    """Evaluate the linearized equation on the characteristic, at a random point of the equation."""
    xi, eta = (sympy.sympify(generator[v]) for v in "xy")
    n, moves = order(f), [eta - xi * y1]
    for _ in range(n):
        moves.append(total(moves[-1]))
    terms = [xi * total(f), *(f.diff(v) * move for v, move in zip(JETS, moves))]
    point = {v: sympy.Rational(draw.randint(100, 900), 347) for v in (x, *JETS) if v != JETS[n]}
    (point[JETS[n]],) = sympy.solve(f.subs(point), JETS[n])
    values = [term.xreplace(point).evalf(50) for term in terms]
    return abs(sum(values)) <= 1e-35 * (1 + sum(map(abs, values)))


def hidden(f, draw):
    """Return an equation in new coordinates, of which the old ones are rational functions."""
    a, b, c = (draw.choice([-3, -2, -1, 1, 2, 3]) for _ in range(3))
    changes = [
        (x + a * y**2, b * y + c),
        (a * x * y + b, x + c * y),
        (y / (x + a), b * x + c),
        (a * y + b * x, c / y),
    ]
    new_x, *values = draw.choice(changes)
    for _ in range(order(f)):
        values.append(sympy.cancel(total(values[-1]) / total(new_x)))
    moved = f.subs({x: new_x, **dict(zip(JETS, values))}, simultaneous=True)
    return sympy.expand(sympy.numer(sympy.together(moved)))


def hidden_algebra_is_recovered(seed):
    draw, (known, dimension, is_linearizable) = random.Random(seed), KNOWN[seed % len(KNOWN)]
    f = hidden(known, draw)
    found = DifferentialSystem(text(f)).symmetries()
    assert (found.dimension(), found.is_linearizable()) == (dimension, is_linearizable)
    assert found.is_complete() and found.verify()
    assert all(is_symmetry(f, generator, draw) for generator in found.generators())
