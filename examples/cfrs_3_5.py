"""An algebraic and a differential decomposition: Example 3.5 of

J. Cano, S. Falkensteiner, D. Robertz and J. R. Sendra, "Algebraic and Puiseux series solutions of
systems of autonomous algebraic ODEs of dimension one in several variables".
"""

from sage_aode import DifferentialSystem

system = DifferentialSystem(["z'^2 + z", "y*z'"])
print(system.thomas_decomposition(differential=False))
parts = system.thomas_decomposition()
print(parts)
print(parts.tree())
assert [part.type() for part in parts] == ["II", "I", "III"]
