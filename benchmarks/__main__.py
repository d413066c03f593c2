"""Prints every current figure as Markdown: `python -m benchmarks [NAME ...]`."""

import importlib
import os
import sys
from pathlib import Path

from benchmarks.figure import Skipped

VERDICTS = {True: "yes", False: "**no**", None: ""}


def main(names: list[str]) -> int:
    # Costs are stated for one core.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    known = sorted(
        path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
    )
    if unknown := set(names) - set(known):
        print(
            f"No benchmark {', '.join(unknown)}. Choose from {', '.join(known)}.", file=sys.stderr
        )
        return 2
    for name in names or known:
        print(f"\n## {name}\n\n| what | measured | target | met |\n|---|---|---|---|")
        try:
            for figure in importlib.import_module(f"benchmarks.bench_{name}").measure():
                cells = (figure.what, figure.measured, figure.target, VERDICTS[figure.met])
                print("|", " | ".join(cells), "|", flush=True)
        except (Skipped, ModuleNotFoundError) as reason:
            print(f"| skipped: {reason} | | | |")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
