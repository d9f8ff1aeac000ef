"""Saves studies whose answers rest on a lattice or on draws, for another machine to check.

python -m tests.studies.portable FOLDER
"""

import shlex
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path

from mvpower_cli.cli.app import build_app

LINES = [
    "contrasts --d 4x0.22 --outcomes 4 --corr 0.5 --multiplicity holm --success all",
    "contrasts --means '0; 3; 3; 3' --sd 5 --multiplicity tukey --success any",
    "wilks --means '0,0; 3,3; 3,3' --sd '5,5; 8,8; 8,8' --corr 0.4 --welch",
    "lmm --d 0.5 --measures 4 --corr 0.5 --dropout 30% --baseline",
    "rmanova --f 0.3 --groups 3 --measures 4 --corr 0.5 --hypothesis time --skew 2 --statistic gg",
]


def save_all(folder):
    folder.mkdir(exist_ok=True)
    for place, line in enumerate(LINES):
        words = [*shlex.split(line), "--power", "0.8", "--save", str(folder / f"{place}.yaml")]
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()), suppress(SystemExit):
            build_app(words)(words, prog_name="mvpower")
    assert len(list(folder.glob("*.yaml"))) == len(LINES)


if __name__ == "__main__":
    save_all(Path(sys.argv[1]))
