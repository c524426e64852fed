"""`python -m opp` runs the command `opp`."""

import sys

from opp.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
