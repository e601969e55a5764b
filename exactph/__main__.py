"""`python -m exactph` is the command `exactph`."""

import sys

from exactph.cli import main

if __name__ == "__main__":
    sys.exit(main())
