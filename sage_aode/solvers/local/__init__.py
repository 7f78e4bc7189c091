r"""
What the Newton polygon and the Painleve test share: equations near the start of a series, and the
recurrence that takes over once their linear part leads.
"""
