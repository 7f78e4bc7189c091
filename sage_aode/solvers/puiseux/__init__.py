r"""
Puiseux series solutions of systems of dimension one.
"""
