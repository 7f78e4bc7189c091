"""Starts Sage before any test module imports from it."""

import sage_aode  # noqa: F401
