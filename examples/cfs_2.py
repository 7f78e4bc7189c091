"""All Puiseux series and algebraic solutions: Example 2 of

J. Cano, S. Falkensteiner and J. R. Sendra, "Algebraic, rational and Puiseux series solutions of
systems of autonomous algebraic ODEs of dimension one".
"""

from sage_aode import DifferentialSystem

system = DifferentialSystem(["y*y'*y'' + y'^3 - y*y'' - y'^2", "y*y' - 1 - y'^2 - y*y''"])
branches = system.puiseux_solutions(order=4)
print(branches)
print(system.puiseux_solutions(at="infinity", order=2))
print(system.algebraic_solutions())
assert branches.verify()
# The paper also lists y = 1 and y = -1, which fail the second equation.
assert not system.rational_solutions()
