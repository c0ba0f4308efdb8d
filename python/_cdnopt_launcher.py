"""The `cdnopt` command. It stands apart from the package so that it starts without NumPy."""

import os
import sys


def main() -> None:
    """Becomes the program that the wheel carries."""
    program = os.path.join(os.path.dirname(os.path.abspath(__file__)), "cdnopt", "bin", "cdnopt")
    os.environ.setdefault("CDNOPT_PYTHON", sys.executable)
    os.execv(program, ["cdnopt", *sys.argv[1:]])
