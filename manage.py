#!/usr/bin/env python
import sys

from changegate.cli import main

if __name__ == "__main__":
    sys.exit(main())
