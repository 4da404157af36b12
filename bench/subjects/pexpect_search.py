# Prints the seconds that pexpect takes to find a pattern in a script's output.
# The arguments are the script, its $0, the pattern, and how to search.

import sys
import time

import pexpect

script, argument, pattern, method = sys.argv[1:]
child = pexpect.spawn(
    "sh",
    ["-c", script, argument],
    encoding="utf-8",
    timeout=None,
    maxread=65536,
    # Without a window, a regular expression rescans all output after each read.
    searchwindowsize=None if method == "expect_exact" else 2000,
)
child.delayafterread = None
start = time.perf_counter()
getattr(child, method)(pattern)
print(time.perf_counter() - start)
