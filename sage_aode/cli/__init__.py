r"""
The command line, JSON requests and batch runs.
"""
