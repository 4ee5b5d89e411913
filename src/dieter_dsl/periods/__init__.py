"""Typical periods: a few days that stand for all, and the equations that link them."""
