"""The reduced equation: Example 1 of

J. Cano, S. Falkensteiner and J. R. Sendra, "Algebraic, rational and Puiseux series solutions of
systems of autonomous algebraic ODEs of dimension one".
"""

from sage_aode import DifferentialSystem

system = DifferentialSystem(["y*y'*y'' + y'^3 - y*y'' - y'^2", "y*y' - 1 - y'^2 - y*y''"])
reduced = system.reduced_equation()
print(reduced, "= 0")
assert reduced == system.ring()("y*y' - 1")
