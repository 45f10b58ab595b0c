import sys

from subpair_app.cli import main

sys.exit(main())
