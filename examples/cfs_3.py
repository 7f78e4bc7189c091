"""A divergent series in dimension two: Example 3 of

J. Cano, S. Falkensteiner and J. R. Sendra, "Algebraic, rational and Puiseux series solutions of
systems of autonomous algebraic ODEs of dimension one".
"""

from sage_aode import DifferentialSystem

print(DifferentialSystem("x^2*y' - y + x").power_series_solutions(order=8))

# Eliminating x from the equation and its derivative leaves an autonomous equation.
autonomous = DifferentialSystem(["s^2*y' - y + s", "s' = 1"], unknowns="y, s")
equation = autonomous.thomas_decomposition()[0].equations()[0]
print(equation, "= 0")
assert DifferentialSystem(equation).dimension() == 2
