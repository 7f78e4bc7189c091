"""The travelling waves of the Kuramoto-Sivashinsky equation, for all values of its parameters.

They are those of N. A. Kudryashov, "Exact solutions of the generalized Kuramoto-Sivashinsky
equation". The answer also proves that there are no others.
"""

from sage_aode import DifferentialSystem

equation = DifferentialSystem("y''' + b*y'' + y' + y^2/2 + a = 0")
waves = equation.elliptic_solutions(special="b, a")
print(waves)
assert waves.is_complete() and waves.verify()

for wave in waves:
    if wave.kind() != "constant":
        print(f"{wave.kind():12}", ", ".join(f"{f} = 0" for f in wave.conditions()))
