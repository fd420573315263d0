"""The `kmpart` command: starts the program that the package carries.

It stands outside the package so that the command does not wait for NumPy's import.
"""

import importlib.util
import os
import signal
import sys


def main() -> None:
    """Replaces this process by the program, which finds the libraries beside itself."""
    package = importlib.util.find_spec("kmpart")
    if package is None or package.origin is None:
        sys.exit("error: the Python package kmpart is not installed")
    program = os.path.join(os.path.dirname(package.origin), "bundle", "kmpart")
    if sys.platform == "win32":
        import subprocess

        sys.exit(subprocess.call([program + ".exe", *sys.argv[1:]]))
    # Python ignores these signals, and whatever `kmpart run` starts would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, [program, *sys.argv[1:]])
