"""The lines that solve Clairaut's equation, and their envelope: the picture of the README.

With a file name as its argument, the script saves the picture there.
"""

import sys

from sage_aode import DifferentialSystem

solutions = DifferentialSystem("y = x*y' + y'^2").algebraic_solutions()
print(DifferentialSystem("y = x*y' + y'^2").solve())

lines, envelope = solutions
slopes, window = [k / 4 for k in range(-8, 9)], {"xrange": (-4, 4), "yrange": (-4, 4)}
picture = lines.plot(slopes, **window) + envelope.plot(**window)

if __name__ == "__main__" and len(sys.argv) > 1:
    picture.save(sys.argv[1], figsize=(6, 3), dpi=90, aspect_ratio="automatic", show_legend=False)
