"""Meshes from Gmsh, and the program in a scratch folder."""

# ruff: noqa: ANN001, ANN002, ANN201, ANN202

import functools
import os
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PROGRAM = Path(os.environ.get("KMPART_PROGRAM", HERE / "../../target/debug/kmpart")).resolve()


@pytest.fixture(scope="session")
def gmsh(tmp_path_factory):
    """The file that Gmsh makes of a shape with some flags."""

    @functools.cache
    def make(shape, flags="", suffix="msh"):
        path = tmp_path_factory.mktemp(shape) / f"{shape}.{suffix}"
        script = path.with_suffix(".geo")
        words, _, settings = flags.partition(";")
        script.write_text(f'Include "{HERE / shape}.geo";\n{settings}\n')
        dimension = "-2" if shape == "plate" else "-3"
        command = ["gmsh", script, dimension, "-v", "2", *words.split(), "-o", path]
        subprocess.run(command, check=True)
        return path

    return make


@pytest.fixture
def kmpart(tmp_path, monkeypatch):
    """Runs the program and gives its stdout. Stderr must be empty, or else have `warning`."""
    monkeypatch.chdir(tmp_path)

    def run(*words, warning=None):
        done = subprocess.run([PROGRAM, *map(str, words)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert warning in done.stderr if warning else done.stderr == ""
        return done.stdout

    return run
