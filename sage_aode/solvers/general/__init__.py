r"""
Rational general solutions of first-order equations.
"""
