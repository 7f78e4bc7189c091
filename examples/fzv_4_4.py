"""A free constant at a resonance: Example 4.4 of

S. Falkensteiner, Y. Zhang and T. N. Vo, "On existence and uniqueness of formal power series
solutions of algebraic ordinary differential equations".
"""

from sage_aode import DifferentialSystem, jet_ideal, separant_matrix

system = DifferentialSystem("x*y'' - 3*y' + x^2*y^2")
(equation,) = system.equations()
print(jet_ideal(equation, 2).gens())
print(separant_matrix(equation, 1))
branches = system.power_series_solutions(["c0", 0, 0, "2*c0^2"], order=11)
print(branches)
assert branches[0].constants() == ("c0", "c4")
