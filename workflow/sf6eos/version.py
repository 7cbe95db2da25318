"""The version of the package, below every module that records it."""

import time

__version__ = "0.4.0"
# This module is among the first that any use of the library imports.
IMPORTED_AT = time.time()
