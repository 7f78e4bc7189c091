"""Unit tests of towers and their formulas, against values from mpmath and planted answers."""
