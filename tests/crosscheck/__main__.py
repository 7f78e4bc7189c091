"""The long run: every cross-check on many seeds, each in its own process with a time limit."""

import argparse
import sys
from collections import Counter
from functools import partial

from benchmarks.isolation import Failed, isolated
from sage_aode import LimitError
from tests.crosscheck import CHECKS


def decided(check, seed):
    try:
        verdict = check(seed)
    except LimitError:
        return "undecided"
    return verdict if isinstance(verdict, str) else "agree"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=f"among {', '.join(CHECKS)}")
    parser.add_argument("--seeds", type=int, help="how many for each check")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each seed")
    options = parser.parse_args()
    total = Counter()
    for name in options.checks or CHECKS:
        check, _, size = CHECKS[name]
        check(0)  # loads what the children would each import
        counts, slow = Counter(), []
        for seed in range(options.first, options.first + (options.seeds or size)):
            try:
                finished = isolated(partial(decided, check, seed), options.timeout)
            except Failed as failure:
                print(f"DISAGREEMENT in {name}, seed {seed}:\n{failure}", flush=True)
                counts["disagree"] += 1
            else:
                verdict = finished[0] if finished else "out of time"
                counts[verdict] += 1
                slow += [] if verdict == "agree" else [seed]
        print(f"{name}: {dict(counts)}", *slow, flush=True)
        total += counts
    print(f"all: {dict(total)}")
    return 1 if total["disagree"] else 0


if __name__ == "__main__":
    sys.exit(main())
