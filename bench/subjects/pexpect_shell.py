# Prints the median time of `true` in pexpect's bash wrapper, in microseconds.

import statistics
import sys
import time

from pexpect import replwrap

shell = replwrap.bash()
shell.child.delaybeforesend = None
samples = []
for _ in range(int(sys.argv[1])):
    start = time.perf_counter()
    shell.run_command("true")
    samples.append((time.perf_counter() - start) * 1e6)
print(statistics.median(samples))
