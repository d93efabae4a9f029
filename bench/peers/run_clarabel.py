"""Solves a problem with Clarabel, as (P) or as (D). Takes a JSON file, and prints the outcome as JSON."""
import json
import sys

import clarabel
import numpy as np
from scipy import sparse

with open(sys.argv[1]) as file:
    job = json.load(file)
b = np.array(job["b"], dtype=float)
data = sparse.csr_matrix((job["value"], (job["row"], job["col"])), shape=(len(b) + 1, job["length"]))
c, A = data[0].toarray().ravel(), data[1:]
CONES = {
    "free": clarabel.ZeroConeT,
    "nonnegative": clarabel.NonnegativeConeT,
    "second-order": clarabel.SecondOrderConeT,
    "psd": clarabel.PSDTriangleConeT,
}
blocks = job["blocks"]


def length_of(block: dict) -> int:
    size: int = block["size"]
    return size * (size + 1) // 2 if block["type"] == "psd" else size


def cone_of(block: dict) -> object:
    if block["type"] == "exponential":
        return clarabel.ExponentialConeT()
    return clarabel.PowerConeT(block["alpha"]) if block["type"] == "power" else CONES[block["type"]](block["size"])


def into_cone(block: dict, is_dual: bool) -> object:
    """Takes a block of X or of Z into Clarabel's cone, whose exponential one has its entries in reverse."""
    if block["type"] == "exponential":
        return np.array([[0, -1, 0], [0, 0, -1], [np.e, 0, 0]]) if is_dual else np.eye(3)[::-1]
    if block["type"] == "power" and is_dual:
        return np.diag([1 / block["alpha"], 1 / (1 - block["alpha"]), 1])
    return sparse.identity(length_of(block))


image = sparse.block_diag([into_cone(block, sys.argv[2] == "dual") for block in blocks], format="csr")
image.eliminate_zeros()

# Clarabel minimizes q'x with Gx + s = h, and s in the cones.
if sys.argv[2] == "dual":
    sign, q, G, h = -1, -b, image @ A.T, image @ c
    cones = [cone_of(block) for block in blocks]
else:
    bound = np.repeat([block["type"] != "free" for block in blocks], [length_of(block) for block in blocks])
    sign, q = 1, c
    G = sparse.vstack([A, -image[bound]])
    h = np.concatenate([b, np.zeros(bound.sum())])
    cones = [clarabel.ZeroConeT(len(b))]
    cones += [cone_of(block) for block in blocks if block["type"] != "free"]

settings = clarabel.DefaultSettings()
settings.verbose = False
settings.chordal_decomposition_merge_method = "none"
if job["tolerance"]:
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = job["tolerance"]
solution = clarabel.DefaultSolver(sparse.csc_matrix((len(q), len(q))), q, G.tocsc(), h, cones, settings).solve()
print(json.dumps({
    "status": str(solution.status),
    "seconds": solution.solve_time,
    "iterations": solution.iterations,
    "value": sign * solution.obj_val if np.isfinite(solution.obj_val) else None,
}))
