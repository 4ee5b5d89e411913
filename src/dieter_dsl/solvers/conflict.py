from dieter_dsl.solvers.conflicts.search import Conflict, find_conflict, find_ray

__all__ = ["Conflict", "find_conflict", "find_ray"]
