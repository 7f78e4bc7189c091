r"""
Truncated power series, and the search for relations among them.
"""
