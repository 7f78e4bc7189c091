r"""
Input as people write it: text, files, JSON, and Sage symbolic and SymPy expressions.

Every form is first turned into a :class:`~sage_aode.formulas.trees.Tree`. Text is never evaluated
as code.
"""
