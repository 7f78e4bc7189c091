r"""
The solvers, one subpackage for each kind of solution.
"""
