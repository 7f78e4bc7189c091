"""Algebraic dimension: Example 3.2 of

J. Cano, S. Falkensteiner, D. Robertz and J. R. Sendra, "Algebraic and Puiseux series solutions of
systems of autonomous algebraic ODEs of dimension one in several variables".
"""

from sage_aode import DifferentialSystem

for members in (["y'^2 + z^3", "2*y - y'*z", "y != 0"], ["y' + x"], ["y' + y", "y'' != 0"]):
    system = DifferentialSystem(members)
    print(system, "has dimension", system.dimension())
