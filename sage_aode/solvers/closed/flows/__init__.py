r"""
Nonlinear systems as vector fields: their blocks, level sets, polar coordinates and invariant sets.
"""
