r"""
Newton polygons and rational polyhedra.
"""
