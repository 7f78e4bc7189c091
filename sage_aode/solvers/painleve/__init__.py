r"""
The Painleve test.
"""
