r"""
Input as people write it: text, files, JSON, and Sage symbolic and SymPy expressions.

Every form is first turned into the tree of :mod:`.tree`. Text is never evaluated as code.
"""
