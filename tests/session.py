"""The global names of a Sage session under passagemath, which has no ``sage.all``."""

from sage.all__sagemath_plot import *  # noqa: F403
from sage.all__sagemath_repl import *  # noqa: F403
from sage.all__sagemath_singular import *  # noqa: F403
from sage.all__sagemath_symbolics import *  # noqa: F403
