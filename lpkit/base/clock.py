"""The clock behind ``timetype="cpu"``."""

import sys
import time

HAS_CPU_CLOCK = sys.platform != "win32"
"""Windows counts a thread's time in ticks of 15.6 ms, longer than half of all Netlib solves. Real
time stands in for it there."""

cpu_time = time.thread_time if HAS_CPU_CLOCK else time.perf_counter
