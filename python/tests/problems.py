import cvxpy as cp
import numpy as np


def max_cut(n, seed=0):
    weights = np.triu(np.random.default_rng(seed).random((n, n)) < 0.3, 1)
    weights = (weights + weights.T).astype(float)
    X = cp.Variable((n, n), PSD=True)
    return cp.Problem(cp.Maximize(cp.sum(cp.multiply(np.diag(weights.sum(0)) - weights, X)) / 4), [cp.diag(X) == 1])


def least_eigenvalue(n, seed=0):
    """A problem, and its value."""
    matrix = np.random.default_rng(seed).standard_normal((n, n))
    matrix += matrix.T
    X = cp.Variable((n, n), PSD=True)
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(matrix, X))), [cp.trace(X) == 1]), np.linalg.eigvalsh(matrix)[0]


def endless(n=700):
    """Takes seconds, and prints a line at once."""
    matrix = np.random.default_rng(0).standard_normal((n, n))
    t = cp.Variable()
    return cp.Problem(cp.Minimize(t), [t * np.eye(n) >> matrix + matrix.T])
