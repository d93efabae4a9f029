"""Solves (D) with SCS. Takes the JSON file that run_clarabel.py does, and prints the outcome as JSON."""

import json
import sys
from typing import Any

import numpy as np
import scs
from scipy import sparse

with open(sys.argv[1]) as file:
    job: dict[str, Any] = json.load(file)
b = np.array(job["b"], dtype=float)
data = sparse.csr_matrix((job["value"], (job["row"], job["col"])), shape=(len(b) + 1, job["length"]))

# SCS wants the cones in this order, and a matrix's lower triangle column by column.
places: dict[str, list[np.ndarray]] = {"free": [], "nonnegative": [], "second-order": [], "psd": []}
base: int = 0
for block in job["blocks"]:
    own = np.arange(block["size"])
    if block["type"] == "psd":
        j, i = np.triu_indices(block["size"])
        own = i * (i + 1) // 2 + j
    places[block["type"]].append(base + own)
    base += len(own)
data = data[:, np.concatenate([own for kind in places.values() for own in kind])]
sizes: dict[str, list[int]] = {
    kind: [block["size"] for block in job["blocks"] if block["type"] == kind] for kind in places
}
cone = {"z": sum(sizes["free"]), "l": sum(sizes["nonnegative"]), "q": sizes["second-order"], "s": sizes["psd"]}

program = {"A": data[1:].T.tocsc(), "b": data[0].toarray().ravel(), "c": -b}
info = scs.SCS(program, cone, eps_abs=job["tolerance"], eps_rel=job["tolerance"], verbose=False).solve()["info"]
outcome = {
    "status": info["status"],
    "seconds": (info["setup_time"] + info["solve_time"]) / 1000,
    "iterations": info["iter"],
    "value": -info["pobj"] if np.isfinite(info["pobj"]) else None,
}
print(json.dumps(outcome))
