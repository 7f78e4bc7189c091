"""Every finite vanishing order occurs: Example 5.7 of

S. Falkensteiner, Y. Zhang and T. N. Vo, "On existence and uniqueness of formal power series
solutions of algebraic ordinary differential equations".
"""

from sage_aode import DifferentialSystem

for m in range(5):
    system = DifferentialSystem(f"(y' + y)^2/2 + x^{2 * m}")
    print(system, "has vanishing order", system.vanishing_order())
    assert system.vanishing_order() == m
