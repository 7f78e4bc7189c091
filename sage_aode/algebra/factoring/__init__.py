r"""
Factorization in two variables, over our fields and over their algebraic closure.
"""
