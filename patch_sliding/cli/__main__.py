"""``python -m patch_sliding.cli``"""

import sys

from .main import main

sys.exit(main())
