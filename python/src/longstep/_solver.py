"""longstep as one of CVXPY's conic solvers."""

import math
import sys
import warnings
from typing import Any
from weakref import WeakKeyDictionary

import cvxpy.settings as s
import numpy as np
from cvxpy.constraints import SOC, ExpCone, PowCone3D, SvecPSD
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from cvxpy.utilities.psd_utils import TriangleKind
from numpy.typing import NDArray

from longstep._options import claim_methods, in_python_terms, snake_case, solver_options
from longstep._parameters import ParametricData
from longstep._server import SERVER, find_node
from longstep._wire import Frame

# Any other status is a failure.
_STATUSES = {
    "optimal": s.OPTIMAL,
    "near-optimal": s.OPTIMAL_INACCURATE,
    "optimal-value": s.OPTIMAL_INACCURATE,
    "primal-infeasible": s.INFEASIBLE,
    "dual-infeasible": s.UNBOUNDED,
    "iteration-limit": s.USER_LIMIT,
    "time-limit": s.USER_LIMIT,
}
_NO_START: tuple[str | None, NDArray[np.float64]] = (None, np.zeros(0))
_PARAMETRIC: WeakKeyDictionary[Any, ParametricData] = WeakKeyDictionary()

_CITATION = """@misc{longstep,
  title = {longstep: a semidefinite programming solver},
  note = {After the long-step path-following method of J. F. Sturm and S. Zhang (1998)}
}"""


def _cones(dims: Any) -> list[dict[str, Any]]:
    """In the order of CVXPY's rows."""
    sizes = [("zero", dims.zero), ("nonnegative", dims.nonneg)]
    sizes += [("second-order", size) for size in dims.soc] + [("psd", size) for size in dims.psd]
    sizes += [("exponential", 3)] * dims.exp
    cones = [{"type": kind, "size": int(size)} for kind, size in sizes if size > 0]
    return cones + [{"type": "power", "size": 3, "alpha": float(alpha)} for alpha in dims.p3d]


def _in_cvxpy_order(duals: NDArray[np.float64], dims: Any) -> NDArray[np.float64]:
    """CVXPY turns the rows of an exponential cone around for the solver, but does not turn their duals back."""
    ordered = duals.copy()
    end = duals.size - 3 * len(dims.p3d)
    rows = slice(end - 3 * dims.exp, end)
    ordered[rows] = duals[rows].reshape(-1, 3)[:, ::-1].ravel()
    return ordered


def _arrays(data: dict[str, Any]) -> list[NDArray[Any]]:
    matrix = data[s.A].tocsc()
    matrix.sum_duplicates()
    return [
        np.ascontiguousarray(data[s.C], np.float64),
        np.ascontiguousarray(data[s.B], np.float64),
        np.ascontiguousarray(matrix.indptr, np.int32),
        np.ascontiguousarray(matrix.indices, np.int32),
        np.ascontiguousarray(matrix.data, np.float64),
    ]


def _refusal(code: str, message: str) -> Exception:
    text = in_python_terms(message).replace("npm install webgpu", f'npm install --prefix "{sys.prefix}" webgpu')
    return (ValueError if code in ("invalid-option", "invalid-problem") else SolverError)(f"longstep: {text}")


def _statistics(result: dict[str, Any]) -> dict[str, Any]:
    extra = {snake_case(name): value for name, value in result.items()}
    extra["seconds"] = seconds = {snake_case(name): value for name, value in result["seconds"].items()}
    extra["message"] = in_python_terms(result["message"])
    extra["warnings"] = [in_python_terms(warning) for warning in result["warnings"]]
    # JSON has written NaN as null.
    extra["errors"] = [math.nan if error is None else error for error in result["errors"]]
    extra.update({name: math.nan for name in ("objective", "dual_objective", "objective_error") if extra[name] is None})
    return {
        s.SOLVE_TIME: seconds["solve"],
        s.SETUP_TIME: seconds["setup"],
        s.NUM_ITERS: result["iterations"],
        s.EXTRA_STATS: extra,
    }


class Solver(ConicSolver):  # type: ignore[misc]
    """Pass an instance to CVXPY, with any options beside it::

        problem.solve(solver=longstep.Solver(), tolerance=1e-8)

    The options are ``tolerance``, ``max_iterations``, ``time_limit``, ``method``, ``backend``, ``precision``,
    ``threads``, ``gpu_memory``, ``theta`` and ``gamma``. An instance holds no state, and all are equal.
    """

    SUPPORTED_CONSTRAINTS = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, SvecPSD, ExpCone, PowCone3D]
    EXP_CONE_ORDER = [2, 1, 0]
    # The upper triangle by columns is the lower one by rows, which is how longstep packs a matrix.
    PSD_TRIANGLE_KIND = TriangleKind.UPPER
    PSD_SQRT2_SCALING = False

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a compiled problem, and its warm start, only while the solver stays equal."""
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def __repr__(self) -> str:
        return "longstep.Solver()"

    def name(self) -> str:
        return "LONGSTEP"

    def import_solver(self) -> None:
        find_node()

    def cite(self, data: dict[str, Any]) -> str:
        return _CITATION

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        if not (problem.formatted and problem.parameters and problem.constraints):
            data, inverse_data = super().apply(problem)
            return {**data, s.OFFSET: inverse_data[s.OFFSET]}, inverse_data
        # CVXPY has solved this problem before, and kept it.
        _, data, inverse_data = self._prepare_data_and_inv_data(problem)
        if problem not in _PARAMETRIC:
            _PARAMETRIC[problem] = ParametricData(problem)
        data.update(_PARAMETRIC[problem].evaluate(problem))
        return data, {**inverse_data, s.OFFSET: data[s.OFFSET]}

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Frame:
        cache = {} if solver_cache is None else solver_cache
        shape, start = cache.get(self.name(), _NO_START) if warm_start else _NO_START
        header = {
            "cones": _cones(data[self.DIMS]),
            "offset": float(data[s.OFFSET]),
            "options": solver_options(solver_opts),
            "verbose": bool(verbose),
            "startShape": shape,
        }
        reply = SERVER.ask(Frame(header, [*_arrays(data), start]))
        if "error" in reply.header:
            raise _refusal(reply.header["code"], reply.header["error"])
        cache[self.name()] = (reply.header["shape"], reply.arrays[2])
        return reply

    def invert(self, solution: Frame, inverse_data: Any) -> Solution:
        result = solution.header["result"]
        attr = _statistics(result)
        extra = attr[s.EXTRA_STATS]
        for warning in extra["warnings"]:
            warnings.warn(f"longstep: {warning}", stacklevel=6)
        if result["status"] not in _STATUSES:
            raise SolverError(f"longstep ended {result['status']}: {extra['message']}")
        # An improving ray shows the problem unbounded only beside a feasible point.
        status = s.INFEASIBLE_OR_UNBOUNDED if solution.header["doubt"] else _STATUSES[result["status"]]
        if status in s.INACCURATE:
            warnings.warn(f"longstep ended {result['status']}: {extra['message']}", stacklevel=6)
        if status in (s.UNBOUNDED, s.INFEASIBLE_OR_UNBOUNDED):
            return failure_solution(status, attr)
        x, duals, _ = solution.arrays
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        dual_values = get_dual_values(_in_cvxpy_order(duals, inverse_data[self.DIMS]), extract_dual_value, constraints)
        if status == s.INFEASIBLE:
            return failure_solution(status, attr, dual_values)
        return Solution(status, extra["objective"], {inverse_data[self.VAR_ID]: x.copy()}, dual_values, attr)


claim_methods(Solver)
