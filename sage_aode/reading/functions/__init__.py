r"""
Radicals and elementary functions in the input, as algebraically independent variables.
"""
