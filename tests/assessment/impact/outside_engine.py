"""An outside engine for the tests: the bundled command, whose result it may then spoil."""

import json
import subprocess
import sys
import time
from pathlib import Path

fault, *arguments = sys.argv[1:]
if fault == "crashes":
    sys.exit(70)
if fault == "raises":
    raise RuntimeError("Python then exits with 1.")
if fault == "gives up":
    Path(arguments[arguments.index("--out") + 1]).write_text('{"status": "no_solution"}')
    sys.exit(1)
if fault == "hangs":
    time.sleep(600)
subprocess.run([sys.executable, "-m", "coupling", "clear", *arguments], check=True)
out = Path(arguments[arguments.index("--out") + 1])
result = json.loads(out.read_text())
if fault == "cheats":
    result["prices"] = {zone: [price + 30 for price in prices] for zone, prices in result["prices"].items()}
out.write_text("not a result" if fault == "babbles" else json.dumps(result))
