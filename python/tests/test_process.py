"""The life of the Node process. These tests read /proc."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cvxpy as cp
import pytest
from problems import endless, least_eigenvalue

import longstep
from longstep._server import SERVER

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and POSIX signals")


def solves_rightly(seed=0):
    problem, value = least_eigenvalue(6, seed)
    return problem.solve(solver=longstep.Solver()) == pytest.approx(value, abs=1e-5)


def node_pid():
    return SERVER._process._popen.pid


def ends(pid):
    for _ in range(3000):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z"):
                return True
        except OSError:
            return True
        time.sleep(0.01)
    return False


def solve_until_first_line(monkeypatch, action):
    monkeypatch.setattr("longstep._server.print", lambda *_, **__: action(), raising=False)
    endless(300).solve(solver=longstep.Solver(), solver_verbose=True)


def test_one_process_serves_all_solves_and_is_replaced_when_it_dies():
    assert solves_rightly()
    pid = node_pid()
    assert solves_rightly(1)
    assert node_pid() == pid
    os.kill(pid, signal.SIGKILL)
    assert solves_rightly()
    assert node_pid() != pid


def test_a_death_during_a_solve_is_an_error(monkeypatch):
    with pytest.raises(cp.SolverError, match="ended by signal 9"):
        solve_until_first_line(monkeypatch, lambda: os.kill(node_pid(), signal.SIGKILL))
    assert solves_rightly()


def test_ctrl_c_stops_a_solve(monkeypatch):
    assert solves_rightly()
    pid = node_pid()
    with pytest.raises(KeyboardInterrupt):
        solve_until_first_line(monkeypatch, lambda: signal.default_int_handler(signal.SIGINT, None))
    assert ends(pid)
    assert solves_rightly()


def test_threads_get_their_own_answers():
    cases = [least_eigenvalue(6, seed) for seed in range(12)]
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda case: case[0].solve(solver=longstep.Solver()), cases))
    assert values == pytest.approx([value for _, value in cases], abs=1e-5)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_fork_gets_its_own_process_even_during_a_solve():
    assert solves_rightly()
    pid = node_pid()
    with SERVER._lock, multiprocessing.get_context("fork").Pool(2) as pool:
        assert all(pool.map_async(solves_rightly, range(4)).get(120))
    assert solves_rightly()
    assert node_pid() == pid


def test_the_process_ends_with_a_python_that_is_killed_during_a_solve():
    program = "import longstep, problems; problems.endless().solve(solver=longstep.Solver(), solver_verbose=True)"
    with subprocess.Popen([sys.executable, "-c", program], cwd=Path(__file__).parent, stdout=subprocess.PIPE) as python:
        assert any(line.startswith(b"longstep") for line in python.stdout)
        pid = int(Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text())
        python.kill()
    assert ends(pid)


def test_it_says_how_to_get_node(monkeypatch, tmp_path):
    SERVER.stop()
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(cp.SolverError, match=r"no `node` command.*nodejs\.org"):
        solves_rightly()
    (tmp_path / "node").write_text("#!/bin/sh\necho v18.19.0\n")
    (tmp_path / "node").chmod(0o755)
    with pytest.raises(cp.SolverError, match=r"v18\.19\.0.*20 or later"):
        solves_rightly()
