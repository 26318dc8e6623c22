"""For nodes.py: force_controller, which prints percentiles of its step's time during slides (s) as
it ends.
"""

import json
import sys
import time

import numpy as np

from patch_sliding.control import Phase
from patch_sliding.nodes.common.runtime import run
from patch_sliding.nodes.force_controller import ForceController

ROWS = (
    "inputs to command, CPU",
    "inputs to command, wall",
    "with the reports, CPU",
    "the first, in drags only",
)
BIN = 5e-6  # s. A histogram, because a list of times would count as the node's memory.


class TimedController(ForceController):
    def __init__(self):
        super().__init__()
        self.counts = np.full((len(ROWS), 20_000), 0)
        self.control_times = ()

    def _control(self, *arguments):
        cpu, wall = time.thread_time(), time.perf_counter()
        result = super()._control(*arguments)
        self.control_times = time.thread_time() - cpu, time.perf_counter() - wall
        return result

    def _step(self):
        cpu = time.thread_time()
        super()._step()
        times = *self.control_times, time.thread_time() - cpu
        if self._controller.phase == Phase.DRAG:
            times = *times, times[0]
        if self._controller.phase != Phase.IDLE:
            for counts, seconds in zip(self.counts, times, strict=False):
                counts[min(int(seconds / BIN), len(counts) - 1)] += 1

    def stop(self):
        super().stop()
        shares = self.counts.cumsum(axis=1) / np.maximum(self.counts.sum(axis=1, keepdims=True), 1)
        percentiles = [(BIN * (1 + np.searchsorted(row, (0.5, 0.99)))).tolist() for row in shares]
        print(json.dumps(dict(zip(ROWS, percentiles, strict=True))))


if __name__ == "__main__":
    sys.exit(run(TimedController))
