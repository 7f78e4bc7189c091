"""The metadata are in pyproject.toml; this file serves tools that look for a setup script."""

from setuptools import setup

setup()
