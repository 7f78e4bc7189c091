r"""
Algebraic and rational solutions.
"""
