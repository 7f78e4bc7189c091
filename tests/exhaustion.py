"""Running each library out of memory for real. Only a child process may do that."""

import os
import resource
from pathlib import Path

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.flint.sparse import Sparse

EXHAUSTING = {
    "FLINT, under Sage's handler": lambda: QQ["x"]([1, 1]) << 2**33,
    "FLINT": lambda: QQ["x"]([1, 1]) ** 10**6,
    "python-flint": lambda: (sum(map(Sparse.variable, "abcd"), Sparse.constant(1))) ** 300,
    "GMP": lambda: ZZ(3) ** 2**33,
    "Singular": lambda: (sum(QQ["a, b, c, d"].gens()) + 1) ** 300,
    "PARI": lambda: pari.vector(2**40),
}


def exhaust(library):
    size = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    resource.setrlimit(resource.RLIMIT_AS, (size + (60 << 20),) * 2)
    EXHAUSTING[library]()
