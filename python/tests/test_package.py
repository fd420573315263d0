"""What the installed wheel carries."""

import ctypes
import doctest
import importlib.metadata
import os
import re
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import kmpart

COMMAND = Path(sysconfig.get_path("scripts")) / "kmpart"
needs_preload = pytest.mark.skipif(sys.platform != "linux", reason="needs LD_PRELOAD")


def output(*command, **keywords):
    return subprocess.run(command, capture_output=True, text=True, check=True, **keywords)


def test_one_version_and_one_wheel_for_all_pythons():
    distribution = importlib.metadata.distribution("kmpart")
    assert distribution.version == kmpart.__version__
    assert "Tag: cp310-abi3-" in distribution.read_text("WHEEL")
    assert [need for need in distribution.requires if "extra" not in need] == ["numpy>=1.23"]
    assert (Path(kmpart.__file__).parent / "py.typed").exists()
    for command in [[COMMAND], [sys.executable, "-m", "kmpart"]]:
        assert kmpart.__version__ in output(*command, "--version").stdout


def test_importing_brings_in_only_numpy():
    loaded = output(sys.executable, "-c", "import sys, kmpart.pymetis; print(*sys.modules)").stdout
    assert not {"scipy", "torch", "meshio", "networkx", "pymetis", "typing_extensions"} & set(
        loaded.split()
    )


@pytest.mark.parametrize("width", [32, 64])
def test_each_library_has_its_width_and_stays_private(width):
    assert ctypes.CDLL(kmpart.library_path(width)).kmp_idx_width() == width
    assert not hasattr(ctypes.CDLL(None), "kmp_partition")


def test_the_program_partitions_a_file(tmp_path):
    (tmp_path / "path.graph").write_text("4 3\n2\n1 3\n2 4\n3\n")
    output(COMMAND, "path.graph", "2", cwd=tmp_path)
    assert "".join((tmp_path / "path.graph.part.2").read_text().split()) in ("0011", "1100")


@needs_preload
@pytest.mark.parametrize("width", [32, 64])
def test_run_preloads_the_packages_library(width):
    shown = output(COMMAND, "run", f"--index-width={width}", "--", "printenv", "LD_PRELOAD")
    assert shown.stdout.strip().endswith(str(kmpart.library_path(width)))


@needs_preload
def test_run_serves_a_program_that_has_its_own_metis():
    script = "import pymetis; print(pymetis.part_graph(2, [[1], [0, 2], [1, 3], [2]]).edge_cuts)"
    command = [COMMAND, "run", "--index-width=64", "--", sys.executable, "-c", script]
    finished = output(*command, env=os.environ | {"KMPART_LOG": "1"})
    assert finished.stdout == "1\n"
    assert "kmpart: METIS_PartGraphRecursive n=4" in finished.stderr


@needs_preload
def test_run_passes_on_the_status_and_the_usual_signals():
    assert subprocess.call([COMMAND, "run", "--", "sh", "-c", "exit 7"]) == 7
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        script = f"ulimit -c 0; kill -{number:d} $$"
        assert subprocess.call([COMMAND, "run", "--", "sh", "-c", script]) == -number


def test_the_examples_run():
    assert doctest.testmod(kmpart) == (0, 3)
    root = Path(__file__).parents[2]
    for page in (root / "docs" / "python.md", root / "python" / "README.md"):
        examples = re.findall(r"```python\n(.*?)```", page.read_text(), re.S)
        assert examples
        exec("\n".join(examples), {})
