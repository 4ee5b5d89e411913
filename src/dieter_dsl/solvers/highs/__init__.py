"""HiGHS: its C interface, its options, and the choice among its methods."""
