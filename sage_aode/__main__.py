r"""
``python -m sage_aode`` is the ``sage-aode`` command.
"""

import sys

from sage_aode.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
