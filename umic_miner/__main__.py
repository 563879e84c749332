"""`python -m umic_miner`."""

import sys

from umic_miner._cli import main

if __name__ == "__main__":
    sys.exit(main())
