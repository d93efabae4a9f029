"""The longstep semidefinite programming solver, for CVXPY: ``problem.solve(solver=longstep.Solver())``."""

from longstep._solver import Solver

__all__ = ["Solver"]
__version__ = "0.1.0"
