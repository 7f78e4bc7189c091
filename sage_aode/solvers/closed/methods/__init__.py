r"""
The methods for closed forms. ``table.py`` has their names and their order.
"""
