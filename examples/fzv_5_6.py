"""Infinite vanishing order: Example 5.6 of

S. Falkensteiner, Y. Zhang and T. N. Vo, "On existence and uniqueness of formal power series
solutions of algebraic ordinary differential equations".
"""

from sage_aode import DifferentialSystem, InfiniteVanishingOrderError

# The paper prints two signs; this is the equation with the solutions c*x^r.
system = DifferentialSystem("x*y*y'' + y*y' - x*y'^2")
print("vanishing order", system.vanishing_order())
try:
    system.power_series_solutions()
except InfiniteVanishingOrderError as error:
    print(error)
    print(error.branches)
