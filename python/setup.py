"""Builds the solver into the package. An sdist and a wheel carry it, so only a checkout needs npm."""

import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

SCRIPTS = Path(__file__).resolve().parent.parent / "scripts"
SERVER = Path(__file__).resolve().parent / "src" / "longstep" / "server.cjs"


def build_server() -> None:
    if not (SCRIPTS / "build-python.mjs").exists():
        if SERVER.exists():
            return
        raise SystemExit("longstep's python/ folder builds only inside a checkout of the whole repository.")
    node = shutil.which("node")
    if node is None:
        raise SystemExit("Building longstep needs Node.js 20 or later, with npm, on the PATH: https://nodejs.org")
    for script in ("install-if-needed.mjs", "generate.mjs", "build-python.mjs"):
        subprocess.run([node, str(SCRIPTS / script)], check=True)


class BuildPy(build_py):  # type: ignore[misc]
    def run(self) -> None:
        build_server()
        super().run()


class Sdist(sdist):  # type: ignore[misc]
    def run(self) -> None:
        build_server()
        super().run()


setup(cmdclass={"build_py": BuildPy, "sdist": Sdist})
