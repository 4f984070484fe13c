"""`python -m seisdict` is the seisdict command."""

import sys

from seisdict.programs.command import main

if __name__ == "__main__":
    sys.exit(main())
