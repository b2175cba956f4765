"""`python -m irpmodel` is `irp`."""

import sys

from irpmodel.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
