"""The nodes at the real rates: the control step's time, each node's CPU share, and its memory over
many slides.

For the CPU shares, bare nodes with the same topics, rates and executor run beside ours. Linux only.
"""

import argparse
import json
import multiprocessing
import os
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from rclpy.action import ActionClient

from patch_sliding.action import Slide
from patch_sliding.bringup.client import client_node
from patch_sliding.bringup.node_set import NodeSpec, mock_nodes
from patch_sliding.bringup.processes import Processes, private_domain
from patch_sliding.msg import PlanarPose
from patch_sliding.nodes.force_controller import PERIOD

HERE = Path(__file__).resolve().parent
LONG = [PlanarPose(x=0.25, y=0.05, theta=-1.05), PlanarPose()]
SHORT = [PlanarPose(x=0.01, theta=0.05), PlanarPose()]


def cpu_seconds(processes):
    ticks = {
        name: proc(child, "stat").rpartition(")")[2].split()[11:13]
        for name, child in processes.children.items()
    }
    return {name: sum(map(int, pair)) / os.sysconf("SC_CLK_TCK") for name, pair in ticks.items()}


def megabytes(processes):
    pages = {
        name: int(proc(child, "statm").split()[1]) for name, child in processes.children.items()
    }
    return {name: count * os.sysconf("SC_PAGE_SIZE") / 1e6 for name, count in pages.items()}


def proc(child, name):
    return Path(f"/proc/{child.pid}/{name}").read_text()


def slide(node, client, processes, pose):
    def wait(future):
        while not future.done():
            if ended := processes.exit_codes():
                sys.exit("\n".join(map(processes.output, ended)))
            node.executor.spin_once(timeout_sec=0.5)
        return future.result()

    goal = Slide.Goal(pose=pose, to_origin=pose == PlanarPose())
    result = wait(wait(client.send_goal_async(goal)).get_result_async()).result
    if not result.success:
        sys.exit(f"A slide failed: {result.reason}")


@contextmanager
def slider(processes):
    """A function that slides to each of some poses, on nodes that have warmed up."""
    with client_node("bench", processes.namespace) as node:
        client = ActionClient(node, Slide, "slide")
        if not client.wait_for_server(120):
            sys.exit(processes.output("planner"))
        slide(node, client, processes, SHORT[0])
        yield lambda *poses: [slide(node, client, processes, pose) for pose in poses]
        client.destroy()


def cpu_shares():
    """Of our nodes and of the bare ones, during the long slides."""
    with Processes("/ours") as ours, Processes("/bare") as bare:
        for spec in mock_nodes("book"):
            ours.start(spec)
            bare.start(NodeSpec(spec.name), [str(HERE / "bare_node.py"), spec.name])
        with slider(ours) as slide_to:
            before, started = [cpu_seconds(group) for group in (ours, bare)], time.monotonic()
            slide_to(*LONG)
            if ended := bare.exit_codes():
                sys.exit("\n".join(map(bare.output, ended)))
            elapsed = time.monotonic() - started
            return [
                {name: (used - old[name]) / elapsed for name, used in cpu_seconds(group).items()}
                for group, old in zip((ours, bare), before, strict=True)
            ]


def step_times_and_memory(count):
    """With only our nodes running: the long slides, then `count` short ones."""
    with Processes("/ours") as ours:
        for spec in mock_nodes("book"):
            ours.start(
                spec, [str(HERE / "timed_controller.py")] if spec.name == "force_controller" else ()
            )
        with slider(ours) as slide_to:
            slide_to(*LONG)
            memory = [megabytes(ours)]
            for index in range(count):
                slide_to(SHORT[index % 2])
                memory.append(megabytes(ours))
        ours.stop()
        lines = ours.output("force_controller").splitlines()
    return json.loads(next(line for line in lines if line.startswith("{"))), memory


def stay_awake():
    """Takes only the time that nothing else wants.

    A virtual core that sleeps may be given away, and come back late.
    """
    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    while multiprocessing.parent_process().is_alive():
        sum(range(100_000))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--slides", type=int, default=10, help="short slides for the memory, of about 8 s each"
    )
    parser.add_argument(
        "--keep-awake", action="store_true", help="let no core sleep while the step is timed"
    )
    args = parser.parse_args()
    count = args.slides
    with private_domain():
        shares, bare_shares = cpu_shares()
        for _ in range(os.cpu_count() if args.keep_awake else 0):
            multiprocessing.get_context("spawn").Process(target=stay_awake, daemon=True).start()
        times, memory = step_times_and_memory(count)

    print(f"{'control step':<26}{'median':>10}{'99th':>10}{'of the period':>15}")
    for name, (median, high) in times.items():
        print(f"{name:<26}{1e3 * median:>7.2f} ms{1e3 * high:>7.2f} ms{high / PERIOD:>15.1%}")
    print(
        f"\n{'node':<18}{'CPU':>7}{'bare':>7}{'ratio':>7}   least and most MB in each half of "
        f"{count} short slides"
    )
    for name, share in shares.items():
        halves = [
            [each[name] for each in half]
            for half in (memory[: count // 2 + 1], memory[count // 2 :])
        ]
        sizes = "".join(f"{min(half):>10.1f}{max(half):>7.1f}" for half in halves)
        print(
            f"{name:<18}{share:>7.1%}{bare_shares[name]:>7.1%}"
            f"{share / bare_shares[name]:>7.2f}{sizes}"
        )


if __name__ == "__main__":
    main()
