"""What the paper's real-time loop costs, for benchmarks to compare against."""

import time

import torch

from iola.detection.gate import FEATURES, WINDOW
from iola.training.papers.networks import ConvLSTM

LOOKS_PER_S = 20
WARM_UP_LOOKS = 5


def paper_loop_cpu_s(duration_s: float) -> float:
    """The CPU time that one thread needs for the network's looks at this much of a walk."""
    network, window = ConvLSTM().eval(), torch.randn(1, WINDOW, FEATURES)
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.inference_mode():
            for _ in range(WARM_UP_LOOKS):
                network(window)
            start_s = time.process_time()
            for _ in range(round(duration_s * LOOKS_PER_S)):
                network(window)
            return time.process_time() - start_s
    finally:
        torch.set_num_threads(threads)
