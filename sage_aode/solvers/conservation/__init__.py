r"""
The task of conservation laws: their formulas, what is proved of the others, and special parameters.
"""
