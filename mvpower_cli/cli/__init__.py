"""The command line: gather options, call the planner, and map errors to exit codes."""

import gc
import os
import sys


def main() -> None:
    # The matrices are small and simulation has its own threads; BLAS's only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        gc.disable()  # Imports make many lasting objects, which it would scan again and again.
        from .app import build_app

        gc.freeze()
        gc.enable()
        build_app(sys.argv[1:])(prog_name="mvpower")
    except KeyboardInterrupt:
        sys.exit(130)
