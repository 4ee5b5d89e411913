from dieter_dsl.solvers.proofs.optimality import matrix_of

__all__ = ["matrix_of"]
