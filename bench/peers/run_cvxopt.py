"""Solves the problem that cvxopt.ts wrote, as min -b'y with Z + sum y[i] A[i] = C, and prints a report as JSON."""

import json
import resource
import sys
import time

import numpy as np
from cvxopt import matrix, solvers

job = json.loads(sys.argv[1])
m, blocks = job["m"], job["blocks"]
orders = [block["size"] for block in blocks if block["type"] == "psd"]
linear = sum(block["size"] for block in blocks if block["type"] != "psd")
height = linear + sum(n * n for n in orders)

# CVXOPT wants all nonnegative variables before all matrices.
places, next_linear, next_matrix = [], 0, linear
for block in blocks:
    n = block["size"]
    if block["type"] == "psd":
        places.append(slice(next_matrix, next_matrix + n * n))
        next_matrix += n * n
    else:
        places.append(slice(next_linear, next_linear + n))
        next_linear += n

G, h = matrix(0.0, (height, m)), matrix(0.0, (height, 1))
columns = [np.asarray(h)[:, 0], *np.asarray(G).T]
with open(job["input"], "rb") as source:
    b = np.fromfile(source, count=m)
    for block, place in zip(blocks, places):
        n = block["size"]
        positions = np.arange(n)
        if block["type"] == "psd":
            high, low = np.maximum.outer(positions, positions), np.minimum.outer(positions, positions)
            positions = (high * (high + 1) // 2 + low).ravel()
        for column in columns:
            column[place] = np.fromfile(source, count=positions[-1] + 1)[positions]

options = dict.fromkeys(["abstol", "reltol", "feastol"], job["tolerance"]) | {"show_progress": False}
began = time.perf_counter()
result = solvers.conelp(matrix(-b), G, h, {"l": linear, "q": [], "s": orders}, kktsolver="chol", options=options)
seconds = time.perf_counter() - began

with open(job["output"], "wb") as target:
    if result["x"] is not None and result["z"] is not None:
        np.asarray(result["x"]).tofile(target)
        for name in "sz":
            for place in places:
                np.asarray(result[name])[place].tofile(target)

peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps({"status": result["status"], "iterations": result["iterations"], "seconds": seconds, "peakBytes": peak}))
