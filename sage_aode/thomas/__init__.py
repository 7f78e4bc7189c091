r"""
Thomas decomposition: splitting systems into disjoint simple ones, and their types.
"""
