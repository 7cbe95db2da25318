# What must be in place before the library is imported, or a job is started.

import os
import shlex
import sys
from pathlib import Path

# Snakemake 9.27 hands this path to the shell unquoted, which fails if it contains a space.
PYTHON = sys.executable
sys.executable = shlex.quote(PYTHON)

# In a checkout, the library beside this workflow wins over any other installed copy.
LIBRARY = Path(workflow.basedir, "workflow")
if (LIBRARY / "sf6eos").is_dir():
    sys.path.insert(0, str(LIBRARY))
    search_path = filter(None, [str(LIBRARY), os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(search_path))
