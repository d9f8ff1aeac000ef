"""The command line: gather options, call the planner, and map errors to exit codes."""

import os
import sys


def main() -> None:
    # The matrices are small and simulation has its own threads; BLAS's only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from .app import build_app

        build_app(sys.argv[1:2])(prog_name="mvpower")
    except KeyboardInterrupt:
        sys.exit(130)
