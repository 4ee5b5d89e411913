"""The engines other than HiGHS."""
