"""Run a command for at most some seconds, and print its last line and its peak memory as JSON.

A process inherits its parent's peak, so the parent must be as small as this one.
"""

import json
import resource
import subprocess
import sys

seconds, *command = sys.argv[1:]
try:
    done = subprocess.run(command, input="", capture_output=True, text=True, timeout=float(seconds))
    lines = (done.stderr if done.returncode else done.stdout).strip()
    failed, last = bool(done.returncode), lines.rpartition("\n")[2] or f"exit status {done.returncode}"
except subprocess.TimeoutExpired:
    failed, last = True, "stopped at the time limit"
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> (20 if sys.platform == "darwin" else 10)
print(json.dumps([failed, last, peak]))
