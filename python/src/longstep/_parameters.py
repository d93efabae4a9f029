"""New values of a problem's parameters, put into its data.

CVXPY keeps the data as a linear map of the parameters. Its own way to apply that map builds a dozen sparse matrices,
which takes longer than a small solve. Here the sparsity pattern is worked out once.
"""

from typing import Any

import cvxpy.settings as s
import numpy as np
from scipy import sparse


class ParametricData:
    """For one ``ParamConeProg``. Its tensors have a row for each entry of [A b] or [c d], by columns."""

    def __init__(self, program: Any) -> None:
        self._columns = program.x.size
        self._rows = program.A.shape[0] // (self._columns + 1)
        tensor = sparse.coo_array(program.A)
        places, entries = np.unique(tensor.row, return_inverse=True)
        self._constraints = sparse.csr_array((tensor.data, (entries, tensor.col)), (places.size, tensor.shape[1]))
        self._objective = sparse.csr_array(program.q)
        columns, rows = np.divmod(places, self._rows)
        self._row_of = rows.astype(np.int32)
        self._column_start = np.searchsorted(columns, np.arange(self._columns + 1)).astype(np.int32)

    def evaluate(self, program: Any) -> dict[str, Any]:
        # The one column that belongs to no parameter is the constant's.
        values = np.ones(program.total_param_size + 1)
        for parameter in program.parameters:
            first = program.param_id_to_col[parameter.id]
            values[first : first + parameter.size] = np.ravel(parameter.value, order="F")
        entries, objective = self._constraints @ values, self._objective @ values
        count = self._column_start[-1]
        b = np.zeros(self._rows)
        b[self._row_of[count:]] = entries[count:]
        pattern = (self._row_of[:count].copy(), self._column_start.copy())
        matrix = sparse.csc_array((-entries[:count], *pattern), (self._rows, self._columns))
        return {s.A: matrix, s.B: b, s.C: objective[:-1], s.OFFSET: objective[-1]}
