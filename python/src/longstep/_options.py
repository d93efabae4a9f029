"""Options and results have their names in snake case here, and in camel case in the solver, which checks them."""

import math
import re
import sys
from functools import cache, partial
from typing import Any

import numpy as np
from cvxpy import Problem
from cvxpy.reductions.solvers.solver import Solver

_NAMES = {
    "backend": "backend",
    "method": "method",
    "tolerance": "tolerance",
    "max_iterations": "maxIterations",
    "time_limit": "timeLimit",
    "theta": "theta",
    "gamma": "gamma",
    "precision": "precision",
    "threads": "threads",
    "gpu_memory": "gpuMemory",
}
# CVXPY acts on this one itself, and passes it on all the same.
_CVXPY_OPTIONS = {"use_quad_obj"}
_METHODS = ("auto", "predictor-corrector", "long-step", "admm", "burer-monteiro")
_CAMEL_NAME = re.compile(rf"\b({'|'.join(_NAMES.values())})\b")


@cache
def snake_case(name: str) -> str:
    return re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)


def in_python_terms(message: str) -> str:
    return _CAMEL_NAME.sub(lambda name: snake_case(name[0]), message)


def _plain(name: str, given: Any) -> str | float:
    value = given.item() if isinstance(given, np.generic) else given
    if not isinstance(value, str | int | float):
        raise TypeError(f"{name} must be a number or a string, not {type(given).__name__}")
    if isinstance(value, float) and math.isnan(value):
        raise ValueError(f"{name} must not be NaN")
    # JSON has no infinity.
    return math.copysign(sys.float_info.max, value) if isinstance(value, float) and math.isinf(value) else value


def solver_options(given: dict[str, Any]) -> dict[str, str | float]:
    given = {"method" if name == "solver_method" else name: value for name, value in given.items()}
    for name in given.keys() - _NAMES.keys() - _CVXPY_OPTIONS:
        raise TypeError(f"{name} is not an option of longstep; the options are {', '.join(_NAMES)}")
    return {_NAMES[name]: _plain(name, value) for name, value in given.items() if name in _NAMES and value is not None}


def claim_methods(owner: type[Solver]) -> None:
    """CVXPY keeps the keyword ``method`` for solve functions that were registered with it. These pass it on."""

    def solve(method: str, problem: Problem, solver: object = None, *args: Any, **options: Any) -> Any:
        if not isinstance(solver, owner):
            raise KeyError(method)
        return problem.solve(solver, *args, solver_method=method, **options)

    for method in _METHODS:
        if method not in Problem.REGISTERED_SOLVE_METHODS:
            Problem.register_solve(method, partial(solve, method))
