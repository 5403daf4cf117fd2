"""python -m scheme70"""

import sys

from scheme70.cli import main

sys.exit(main())
