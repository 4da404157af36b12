# Prints the median time of `true` in pexpect's bash wrapper, in microseconds.
# The arguments are a count, and then the names of the delays to turn off.

import os
import statistics
import sys
import time

from pexpect import replwrap

# It reads ~/.bashrc, which may add work to each prompt.
os.environ["HOME"] = "/nonexistent"
shell = replwrap.bash()
for delay in sys.argv[2:]:
    setattr(shell.child, delay, None)
samples = []
for _ in range(int(sys.argv[1])):
    start = time.perf_counter()
    shell.run_command("true")
    samples.append((time.perf_counter() - start) * 1e6)
print(statistics.median(samples))
