"""Run sage_aode and its peers side by side, and print Markdown tables."""

import argparse

from benchmarks.resources import MAIN_JOB
from benchmarks.suites import PAINLEVE, SUITES
from sage_aode import DifferentialSystem


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"among {', '.join(SUITES)}")
    parser.add_argument(
        "--timeout", type=float, default=15, help="seconds for each solver on each case"
    )
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"there is no suite {min(unknown)}")
    # Lazy imports belong to start-up, so they happen before any timing.
    DifferentialSystem(MAIN_JOB).algebraic_solutions()
    DifferentialSystem(PAINLEVE).power_series_solutions([1, 0])
    DifferentialSystem("y = x*y' + y'^2").general_solution()
    for name in options.suites or SUITES:
        print(f"\n### {SUITES[name].__doc__}\n")
        for i, row in enumerate(SUITES[name](options.timeout)):
            print("| " + " | ".join(map(str, row)) + " |", flush=True)
            if i == 0:
                print("|" + " --- |" * len(row))


if __name__ == "__main__":
    main()
