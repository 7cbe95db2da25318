import sys

from sf6eos.cli.main import main

sys.exit(main())
