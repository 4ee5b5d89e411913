"""An interior-point method for large linear programs, compiled by numba."""
