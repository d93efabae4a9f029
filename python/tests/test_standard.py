"""CVXPY's own tests of a solver, on every problem with no integers."""

import pytest
from cvxpy.tests import solver_test_helpers

import longstep

# The first two ask that bounds reach the solver as bounds, and the last imports another solver.
NOT_APPLICABLE = {"test_lp_bound_attr", "test_qp_bound_attr", "test_lp_7"}
CASES = [
    pytest.param(getattr(group, name), id=f"{title}.{name}")
    for title, group in vars(solver_test_helpers).items()
    if title.startswith("StandardTest")
    for name in vars(group)
    if name.startswith("test_") and not name.startswith("test_mi_") and name not in NOT_APPLICABLE
]


@pytest.mark.parametrize("case", CASES)
def test_standard(case):
    case(longstep.Solver())
