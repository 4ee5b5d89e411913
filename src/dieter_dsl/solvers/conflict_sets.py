from dieter_dsl.solvers.conflicts.subsystems import Places

__all__ = ["Places"]
