r"""
Rational general solutions, and the rational solutions of linear and Riccati equations.
"""
