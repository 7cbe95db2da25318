# Where the library is imported from, and how Python ends.

import atexit
import gc
import os
import sys
from pathlib import Path

# In a checkout, the library beside this workflow wins over any other installed copy.
LIBRARY = Path(workflow.basedir, "workflow")
if (LIBRARY / "sf6eos").is_dir():
    sys.path.insert(0, str(LIBRARY))
    search_path = filter(None, [str(LIBRARY), os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(search_path))

atexit.register(gc.freeze)  # spares a last, slow collection of garbage
