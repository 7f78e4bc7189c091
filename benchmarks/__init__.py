"""Benchmarks against the free peers; run ``python -m benchmarks``."""
