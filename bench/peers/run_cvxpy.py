"""Times one kind of work through CVXPY, in a fresh process. Takes its name and the solver's, and prints JSON."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import cvxpy as cp
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python" / "src"))
import longstep

rng = np.random.default_rng(int(sys.argv[3]))


def max_cut(n: int = 100) -> Iterator[cp.Problem]:
    edges = np.triu(rng.random((n, n)) < 0.3, 1)
    weights = (edges + edges.T).astype(float)
    X = cp.Variable((n, n), PSD=True)
    yield cp.Problem(cp.Maximize(cp.trace((np.diag(weights.sum(0)) - weights) @ X) / 4), [cp.diag(X) == 1])


def state_feedback(shift: float, n: int = 30, k: int = 6) -> Iterator[cp.Problem]:
    """The least H-infinity gain from k disturbances to k outputs and the k controls. A shift above 1 makes A stable."""
    A = rng.standard_normal((n, n)) / np.sqrt(n) - shift * np.eye(n)
    B, E = rng.standard_normal((2, n, k))
    C = np.vstack([rng.standard_normal((k, n)), np.zeros((k, n))])
    D = np.vstack([np.zeros((k, k)), np.eye(k)])
    Q, Y, gain = cp.Variable((n, n), symmetric=True), cp.Variable((k, n)), cp.Variable()
    closed, output = A @ Q + B @ Y, C @ Q + D @ Y
    lmi = cp.bmat(
        [
            [closed + closed.T, E, output.T],
            [E.T, -gain * np.eye(k), np.zeros((k, 2 * k))],
            [output, np.zeros((2 * k, k)), -gain * np.eye(2 * k)],
        ]
    )
    yield cp.Problem(cp.Minimize(gain), [lmi << 0, Q >> 1e-3 * np.eye(n)])


def parameter(n: int = 4, count: int = 500) -> Iterator[cp.Problem]:
    """The Lyapunov matrix of least trace, for a plant that is drawn anew about a stable one."""
    A, P = cp.Parameter((n, n)), cp.Variable((n, n), symmetric=True)
    problem = cp.Problem(cp.Minimize(cp.trace(P)), [A.T @ P + P @ A << -np.eye(n), P >> 0])
    center = 0.5 * rng.standard_normal((n, n)) - 2 * np.eye(n)
    for _ in range(count):
        A.value = center + 0.1 * rng.standard_normal((n, n))
        yield problem


WORK: dict[str, Callable[[], Iterator[cp.Problem]]] = {
    "max-cut": max_cut,
    "stable-plant": lambda: state_feedback(1.5),
    "unstable-plant": lambda: state_feedback(0.5),
    "parameter": parameter,
}
solver = longstep.Solver() if sys.argv[2] == "longstep" else cp.CLARABEL
seconds, statuses, values, iterations = 0.0, set(), [], 0
for problem in WORK[sys.argv[1]]():
    began = time.perf_counter()
    values.append(problem.solve(solver=solver))
    seconds += time.perf_counter() - began
    statuses.add(problem.status)
    iterations += problem.solver_stats.num_iters
outcome = {"status": ", ".join(sorted(statuses)), "objective": np.mean(values), "iterations": iterations}
print(json.dumps({**outcome, "seconds": seconds}))
