"""`python -m steadymatch`: the same as the `steadymatch` command."""

import sys

from steadymatch.cli.main import main

sys.exit(main())
