"""Times the graphical lasso in CVXPY with SCS. Takes a JSON file of the covariance, the weight and the tolerance."""

import json
import sys
import time
from pathlib import Path

import cvxpy as cp
import numpy as np

job = json.loads(Path(sys.argv[1]).read_text())
S = np.array(job["S"])
began = time.perf_counter()
K = cp.Variable(S.shape, symmetric=True)
problem = cp.Problem(cp.Maximize(cp.log_det(K) - cp.trace(S @ K) - job["weight"] * cp.sum(cp.abs(K))))
problem.solve(solver=cp.SCS, eps=job["tolerance"])
print(json.dumps({"status": problem.status, "objective": problem.value, "seconds": time.perf_counter() - began}))
