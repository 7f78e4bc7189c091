"""Four equations that hide one curve: Example 5.2 of

J. Cano, S. Falkensteiner, D. Robertz and J. R. Sendra, "Algebraic and Puiseux series solutions of
systems of autonomous algebraic ODEs of dimension one in several variables".
"""

from sage_aode import DifferentialSystem

system = DifferentialSystem(
    [
        "y*y'*y'' + y'^3 - y*y'' - y'^2",
        "z^3 - 2*y'^2 + y*y' - 1",
        "z^3 + y*y'' - y'^2",
        "3*z^2*z' - 4*y'*y''",
    ]
)
print(system.thomas_decomposition())
families = system.algebraic_solutions()
print(families)
print(system.puiseux_solutions(order=3))
assert families.verify()
