r"""
Commutative algebra on top of Sage: fields, factorization, subresultants and series.

Importing this package starts whichever Sage is installed. The passagemath wheels have no
``sage.all``, and a monolithic SageMath has nothing else that initializes it.
"""

from importlib import import_module

_NO_SAGE = """sage_aode needs SageMath 9.5 or later, and this Python has none.
In the source folder, type

    pip install ".[passagemath]"

to get Sage from PyPI, or install the package into a SageMath that you already have:

    sage -pip install ."""


def _start_sage() -> None:
    failure = None
    for module in ("sage.all", "sage.all__sagemath_singular"):
        try:
            import_module(module)
        except ImportError as error:
            failure = error
        else:
            return
    raise ImportError(_NO_SAGE) from failure


def load_feature(feature: str) -> None:
    """Initialize a part of Sage that is slow to import: ``"symbolics"`` or ``"plot"``."""
    try:
        import_module("sage.all")
    except ImportError:
        import_module(f"sage.all__sagemath_{feature}")


_start_sage()
