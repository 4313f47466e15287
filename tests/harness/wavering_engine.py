"""An outside engine that stops at its first solution on its first call, and searches on when it is called again."""

import sys
from pathlib import Path

from coupling.__main__ import main

log, arguments = Path(sys.argv[1]), sys.argv[2:]
more = ["--work-limit", "40"] if log.exists() else ["--first-solution"]
with log.open("a") as file:
    print(arguments[arguments.index("--time-limit") + 1] + " first" * ("--first-solution" in arguments), file=file)
sys.exit(main(["clear", *arguments, *more]))
