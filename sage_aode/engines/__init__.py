r"""
Algorithms that several tasks share. They know no requests and no result objects.
"""
