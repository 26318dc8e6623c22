"""For nodes.py: force_controller, which prints percentiles of its step's time during slides (s) as it ends."""

import json
import sys
import time

import numpy as np

from patch_sliding.control import Phase
from patch_sliding.nodes.force_controller import ForceController
from patch_sliding.nodes.runtime import run

BIN = 5e-6  # s. A histogram, because a list of times would count as the node's memory.


class TimedController(ForceController):
    def __init__(self):
        super().__init__()
        self.counts = np.full((2, 20_000), 0)

    def _step(self):
        cpu, wall = time.thread_time(), time.perf_counter()
        super()._step()
        cpu, wall = time.thread_time() - cpu, time.perf_counter() - wall
        if self._controller.phase != Phase.IDLE:
            self.counts[(0, 1), np.minimum([int(cpu / BIN), int(wall / BIN)], self.counts.shape[1] - 1)] += 1

    def stop(self):
        super().stop()
        shares = self.counts.cumsum(axis=1) / max(self.counts[0].sum(), 1)
        print(json.dumps([(BIN * (1 + np.searchsorted(row, (0.5, 0.99)))).tolist() for row in shares]))


if __name__ == "__main__":
    sys.exit(run(TimedController))
