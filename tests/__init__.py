"""Tests of sage_aode."""
