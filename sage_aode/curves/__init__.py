r"""
Algebraic curves: places, genus and rational parametrization. Nothing here is differential.

A plane curve is given by the terms of its equation, keyed by ``(i, j)`` for `p^i y^j`.
"""
