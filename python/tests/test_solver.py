import cvxpy as cp
import numpy as np
import pytest
from problems import least_eigenvalue, max_cut

import longstep

SOLVER = longstep.Solver()


def test_a_psd_variable_is_solved_as_one(capsys):
    problem = max_cut(40)
    problem.solve(solver=SOLVER, solver_verbose=True)
    log = capsys.readouterr().out
    assert "40 constraints, 1 psd block of size 40" in log
    assert "dual obj" in log
    assert problem.status == cp.OPTIMAL
    assert problem.value == pytest.approx(problem.constraints[0].dual_value.sum(), rel=1e-6)


def test_it_is_silent_unless_verbose(capfd):
    max_cut(5).solve(solver=SOLVER)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("n", [3, 16])
def test_a_hermitian_variable(n):
    rng = np.random.default_rng(n)
    matrix = rng.standard_normal((n, n)) + 1j * rng.standard_normal((n, n))
    matrix += matrix.conj().T
    X = cp.Variable((n, n), hermitian=True)
    problem = cp.Problem(cp.Minimize(cp.real(cp.trace(matrix @ X))), [X >> 0, cp.real(cp.trace(X)) == 1])
    values, vectors = np.linalg.eigh(matrix)
    assert problem.solve(solver=SOLVER) == pytest.approx(values[0], abs=1e-5)
    np.testing.assert_allclose(X.value, np.outer(vectors[:, 0], vectors[:, 0].conj()), atol=1e-3)


def test_the_dual_of_an_lmi_is_a_plain_matrix():
    t = cp.Variable()
    lmi = t * np.eye(2) >> np.array([[0.0, 1.0], [1.0, 0.0]])
    cp.Problem(cp.Minimize(t), [lmi]).solve(solver=SOLVER)
    np.testing.assert_allclose(lmi.dual_value, np.full((2, 2), 0.5), atol=1e-6)


def test_solver_stats():
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x + 5), [x >= 1])
    problem.solve(solver=SOLVER)
    stats = problem.solver_stats
    assert stats.solver_name == "LONGSTEP"
    assert stats.num_iters > 0
    assert 0 < stats.setup_time < stats.solve_time
    assert stats.extra_stats["objective"] == pytest.approx(6)
    assert max(map(abs, stats.extra_stats["errors"])) <= 1e-7
    assert stats.extra_stats["backend"] == "cpu"


def test_a_warm_start_saves_steps_even_with_a_new_instance():
    shift = cp.Parameter(value=0.0)
    base = max_cut(20)
    X = base.variables()[0]
    problem = cp.Problem(cp.Maximize(base.objective.expr + shift * X[0, 1]), base.constraints)
    problem.solve(solver=longstep.Solver())
    shift.value = 1e-3
    warm = problem.solve(solver=longstep.Solver()), problem.solver_stats.num_iters
    cold = problem.solve(solver=longstep.Solver(), warm_start=False), problem.solver_stats.num_iters
    assert warm[0] == pytest.approx(cold[0], rel=1e-6)
    assert warm[1] < cold[1]


def test_parameters_that_change_the_form():
    low = cp.Parameter(3)
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(x @ [1, 2, 3]), [x >= low, cp.sum(x) == 10])
    for bounds, value in [([0, 0, 0], 10), ([1, 1, 1], 13), ([0, 0, 0], 10), ([9, 9, 9], np.inf), ([0, 1, 0], 11)]:
        low.value = np.array(bounds, float)
        assert problem.solve(solver=SOLVER) == pytest.approx(value, abs=1e-5)


def test_parameters_give_the_data_that_cvxpy_would():
    rng = np.random.default_rng(0)
    F, S, H = cp.Parameter((2, 3)), cp.Parameter((3, 3), symmetric=True), cp.Parameter((2, 2), complex=True)
    gain, x, X = cp.Parameter(nonneg=True), cp.Variable(3), cp.Variable((2, 2), hermitian=True)
    constraints = [cp.norm(F @ x - 1) <= gain, cp.diag(x) >> S, cp.exp(x[0]) <= 9 * gain, X >> 0, x[1] == gain]
    problem = cp.Problem(cp.Minimize(gain * cp.sum(x) + cp.real(cp.trace(H @ X)) + gain), constraints)
    for _ in range(3):
        F.value, S.value, gain.value = rng.random((2, 3)), np.diag(rng.random(3)) + rng.random(), rng.random()
        H.value = rng.random((2, 2)) + 1j * rng.random((2, 2))
        data = problem.get_problem_data(SOLVER)[0]
        c, offset, A, b = data["param_prob"].apply_parameters()
        for found, wanted in [(data["c"], c), (data["offset"], offset), (-data["A"].toarray(), A.toarray())]:
            np.testing.assert_allclose(found, wanted, atol=1e-14)
        np.testing.assert_allclose(data["b"], b, atol=1e-14)


def test_infinite_bounds():
    x = cp.Variable(3)
    upper = x <= [np.inf, 2, np.inf]
    problem = cp.Problem(cp.Minimize(x[0] - x[1] + x[2]), [upper, x >= [1, -np.inf, 3]])
    assert problem.solve(solver=SOLVER) == pytest.approx(2, abs=1e-6)
    np.testing.assert_allclose(upper.dual_value, [0, 1, 0], atol=1e-6)
    with pytest.raises(ValueError, match="infinite"):
        cp.Problem(cp.Minimize(x[0]), [x >= np.inf]).solve(solver=SOLVER)


def test_no_constraints():
    x = cp.Variable()
    assert cp.Problem(cp.Minimize(x)).solve(solver=SOLVER) == -np.inf
    assert cp.Problem(cp.Minimize(0 * x + 2)).solve(solver=SOLVER) == pytest.approx(2)


def test_an_infeasible_problem_with_a_ray_is_not_unbounded():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(-x[0]), [x[1] >= 1, x[1] <= 0])
    problem.solve(solver=SOLVER)
    assert problem.status == cp.INFEASIBLE


def test_a_problem_with_no_interior_has_its_true_value():
    X = cp.Variable((3, 3), PSD=True)
    problem = cp.Problem(cp.Minimize(X[0, 0]), [X[1, 1] == 0, X[0, 0] + 2 * X[1, 2] == 1])
    assert problem.solve(solver=SOLVER) == pytest.approx(1, abs=1e-5)


def test_a_limit_is_not_optimal():
    problem = max_cut(10)
    with pytest.warns(UserWarning) as caught:
        problem.solve(solver=SOLVER, max_iterations=np.int64(2), time_limit=np.inf)
    assert "iteration-limit" in str(caught[0].message)
    assert caught[0].filename == __file__
    assert problem.status == cp.USER_LIMIT
    assert problem.solver_stats.num_iters == 2


def test_a_tolerance_out_of_reach_is_not_optimal():
    problem, value = least_eigenvalue(8)
    with pytest.raises(cp.SolverError, match="stalled"):
        problem.solve(solver=SOLVER, tolerance=1e-25, precision="f64")
    with pytest.warns(UserWarning):
        problem.solve(solver=SOLVER, tolerance=1e-17)
    assert problem.status == cp.OPTIMAL_INACCURATE
    assert problem.value == pytest.approx(value)


@pytest.mark.parametrize(
    ("options", "kind", "text"),
    [
        ({"eps": 1e-3}, TypeError, "eps is not an option.*max_iterations"),
        ({"max_iterations": -1}, ValueError, "max_iterations must be a whole number"),
        ({"tolerance": "small"}, ValueError, "tolerance must be a number"),
        ({"tolerance": np.nan}, ValueError, "tolerance must not be NaN"),
        ({"threads": [2]}, TypeError, "threads must be a number or a string"),
        ({"solver_method": "simplex"}, ValueError, "method must be one of"),
    ],
)
def test_wrong_options(options, kind, text):
    with pytest.raises(kind, match=text):
        max_cut(3).solve(solver=SOLVER, **options)


@pytest.mark.parametrize("method", ["long-step", "predictor-corrector", "burer-monteiro"])
def test_a_method_gets_past_cvxpy(method):
    problem = max_cut(10)
    problem.solve(solver=SOLVER, method=method)
    assert (problem.status, problem.solver_stats.extra_stats["method"]) == (cp.OPTIMAL, method)


def test_integers_are_refused():
    x = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError, match="mixed-integer"):
        cp.Problem(cp.Minimize(x), [x >= 0.5]).solve(solver=SOLVER)
