"""Rational general solutions, by Algorithm 1 of

J. J. Mitteramskogler and F. Winkler, "General solutions of first-order algebraic ODEs in simple
constant extensions".
"""

from sage_aode import DifferentialSystem

clairaut = DifferentialSystem("y = x*y' + y'^2").general_solution()
print(clairaut)
print(clairaut.singular_solutions())
assert clairaut.verify()

riccati = DifferentialSystem("y' = -y^2 + x*y + 1")
print(riccati.general_solution_obstruction())
print(riccati.rational_solutions())

# With x = exp(t), and with x = tan(t), the prime is the derivative by t.
print(DifferentialSystem("y' = y^2 - y").general_solution(derivation="x"))
print(DifferentialSystem("y' = y^2 + 1").general_solution(derivation="1 + x^2"))
