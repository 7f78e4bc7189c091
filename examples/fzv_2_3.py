"""An obstruction at any chosen order: Example 2.3 of

S. Falkensteiner, Y. Zhang and T. N. Vo, "On existence and uniqueness of formal power series
solutions of algebraic ordinary differential equations".
"""

from sage_aode import DifferentialSystem

for m in (2, 5, 20):
    branches = DifferentialSystem(f"x*y' - {m}*y + x^{m}").power_series_solutions([0, 0])
    print(branches)
    assert not branches
