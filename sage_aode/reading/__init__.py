r"""
Input as people write it: text, files, Sage symbolic and SymPy expressions, and stored answers.

Every form is first turned into the tree of :mod:`.tree`. Text is never evaluated as code.
"""
