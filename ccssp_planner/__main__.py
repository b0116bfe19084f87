import sys

from ccssp_planner.cli import main

sys.exit(main())
