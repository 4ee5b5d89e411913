"""Why a program has no optimum: rows and bounds in conflict, or a runaway direction."""
