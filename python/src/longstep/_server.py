"""The one Node process that does all of this Python process's solves."""

import atexit
import os
import re
import shutil
import subprocess
import tempfile
import threading
from io import FileIO
from pathlib import Path
from typing import cast

from cvxpy.error import SolverError

from longstep import _wire
from longstep._wire import Frame

_PROGRAM = Path(__file__).with_name("server.cjs")
_OLDEST_NODE = 20
_GET_NODE = (
    f"longstep needs Node.js {_OLDEST_NODE} or later on the PATH. "
    "Install it from https://nodejs.org, or with `conda install -c conda-forge nodejs`."
)
_LAST_WORDS_BYTES = 2000


def find_node() -> str:
    node = shutil.which("node")
    if node is None:
        raise SolverError(f"There is no `node` command. {_GET_NODE}")
    return node


def _checked_node() -> str:
    node = find_node()
    version = subprocess.run([node, "--version"], stdin=subprocess.DEVNULL, capture_output=True, text=True).stdout
    major = re.match(r"v(\d+)", version)
    if major is None or int(major[1]) < _OLDEST_NODE:
        raise SolverError(f"{node} gives its version as {version.strip()!r}. {_GET_NODE}")
    return node


class _Process:
    def __init__(self) -> None:
        node = _checked_node()
        # A pipe that nobody read would fill up, and block the solver.
        self._errors = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        # In a session of its own, it is spared a Ctrl-C that comes between solves.
        self._popen = subprocess.Popen(
            [node, str(_PROGRAM)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            bufsize=0,
            start_new_session=True,
        )
        self._requests = cast(FileIO, self._popen.stdin)
        self._replies = cast(FileIO, self._popen.stdout)

    def accepts(self, request: bytes) -> bool:
        """Sends a request, and tells whether the process was there to take it."""
        try:
            _wire.write(self._requests, request)
            _wire.read(self._replies)
        except (EOFError, OSError):
            return False
        return True

    def reply(self) -> Frame:
        try:
            while "log" in (reply := _wire.read(self._replies)).header:
                print(reply.header["log"], flush=True)
        except EOFError:
            raise SolverError(self.cause_of_death()) from None
        return reply

    def end(self) -> None:
        self._popen.kill()
        self._popen.wait()
        self._close()

    def disown(self) -> None:
        """For the child of a fork. While it held the pipes open, the process would outlive the parent."""
        self._popen.returncode = 0
        self._close()

    def _close(self) -> None:
        for file in (self._requests, self._replies, self._errors):
            file.close()

    def cause_of_death(self) -> str:
        try:
            code = self._popen.wait(timeout=1)
            how = f"was ended by signal {-code}" if code < 0 else f"ended with exit code {code}"
        except subprocess.TimeoutExpired:
            how = "lost its connection"
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - _LAST_WORDS_BYTES))
        last_words = self._errors.read().decode(errors="replace")
        return f"longstep's Node process {how}. The next solve starts a new one.\n{last_words}".strip()


class _Server:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: _Process | None = None

    def ask(self, request: Frame) -> Frame:
        data = _wire.encode(request)
        with self._lock:
            try:
                if self._process is None or not self._process.accepts(data):
                    self.stop()
                    self._process = _Process()
                    if not self._process.accepts(data):
                        raise SolverError(self._process.cause_of_death())
                return self._process.reply()
            except BaseException:
                # Whatever broke in, such as Ctrl-C, the solve must stop, or its reply would pass for the next.
                self.stop()
                raise

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.end()

    def after_fork(self) -> None:
        if self._process is not None:
            self._process.disown()
        self._lock = threading.Lock()
        self._process = None


SERVER = _Server()
atexit.register(SERVER.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=SERVER.after_fork)
