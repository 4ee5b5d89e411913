"""From files to a result: the steps that users call."""

from dieter_dsl.workflow.problem import Problem
from dieter_dsl.workflow.running import build, solve

__all__ = ["Problem", "build", "solve"]
