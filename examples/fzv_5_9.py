"""Solutions on the separant: Example 5.9 of

S. Falkensteiner, Y. Zhang and T. N. Vo, "On existence and uniqueness of formal power series
solutions of algebraic ordinary differential equations".
"""

from sage_aode import DifferentialSystem

branches = DifferentialSystem("y'^2 + y' - 2*y - x").power_series_solutions(order=4)
print(branches)
assert len(branches) == 3 and branches.verify()
