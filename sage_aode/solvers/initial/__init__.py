r"""
The solutions that meet initial conditions, chosen among those that the other solvers find.
"""
