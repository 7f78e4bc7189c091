r"""
Solutions in closed form: one, a list of them, how they are written, and their export.
"""

from sage_aode.solutions.closed.form import ClosedForm
from sage_aode.solutions.closed.forms import ClosedForms

__all__ = ["ClosedForm", "ClosedForms"]
