r"""
The objects that the solvers return: their printing, verification, conversion and plots.
"""
