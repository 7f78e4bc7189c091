r"""
From text to trees: tokens, the statements and calls of other systems, and the grammar.
"""
