"""Minimal polynomials do not describe the solutions: Example 5.3 of

J. Cano, S. Falkensteiner, D. Robertz and J. R. Sendra, "Algebraic and Puiseux series solutions of
systems of autonomous algebraic ODEs of dimension one in several variables".
"""

from sage_aode import DifferentialSystem

system = DifferentialSystem(["8*y'^3 = 27*y", "z^5 = y^3", "5*z^4*z' = 3*y^2*y'"])
print(system.thomas_decomposition())
families = system.algebraic_solutions()
print(families)
assert families.verify()
# The minimal polynomials have 2 and 10 roots, but only 10 of the 20 pairs are solutions.
assert len(families[0].explicit()) == 10
