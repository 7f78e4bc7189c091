r"""
Elimination in a triangular system: its model, and the two routes to the equations.
"""
