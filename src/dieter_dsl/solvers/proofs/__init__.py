"""Checks of an answer against the declared program, which need no solver."""
