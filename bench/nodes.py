"""The nodes at the real rates: the control step's time, each node's CPU share, and its memory over many slides.

The bare nodes run at the same time in another namespace, with the same topics, rates and executor. Linux only.
"""

import argparse
import json
import os
import sys
import time
from pathlib import Path

from rclpy.action import ActionClient

from patch_sliding.action import Slide
from patch_sliding.msg import PlanarPose
from patch_sliding.nodes.client import client_node
from patch_sliding.nodes.force_controller import PERIOD
from patch_sliding.nodes.node_set import NodeSpec, mock_nodes
from patch_sliding.nodes.processes import Processes, private_domain

HERE = Path(__file__).resolve().parent
LONG = [PlanarPose(x=0.25, y=0.05, theta=-1.05), PlanarPose()]
SHORT = [PlanarPose(x=0.01, theta=0.05), PlanarPose()]


def cpu_seconds(processes):
    ticks = {name: proc(child, "stat").rpartition(")")[2].split()[11:13] for name, child in processes.children.items()}
    return {name: sum(map(int, pair)) / os.sysconf("SC_CLK_TCK") for name, pair in ticks.items()}


def megabytes(processes):
    pages = {name: int(proc(child, "statm").split()[1]) for name, child in processes.children.items()}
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

    result = wait(wait(client.send_goal_async(Slide.Goal(pose=pose))).get_result_async()).result
    if not result.success:
        sys.exit(f"A slide failed: {result.reason}")


def shares_during(slides, *groups):
    before, started = [cpu_seconds(group) for group in groups], time.monotonic()
    slides()
    elapsed = time.monotonic() - started
    return [
        {name: (used - old[name]) / elapsed for name, used in cpu_seconds(group).items()}
        for group, old in zip(groups, before, strict=True)
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slides", type=int, default=10, help="short slides for the memory, of about 8 s each")
    count = parser.parse_args().slides
    with private_domain(), Processes("/ours") as ours, Processes("/bare") as bare:
        for spec in mock_nodes("book"):
            ours.start(spec, [str(HERE / "timed_controller.py")] if spec.name == "force_controller" else ())
            bare.start(NodeSpec(spec.name), [str(HERE / "bare_node.py"), spec.name])
        with client_node("bench", ours.namespace) as node:
            client = ActionClient(node, Slide, "slide")
            if not client.wait_for_server(120):
                sys.exit(ours.output("planner"))
            slide(node, client, ours, SHORT[0])
            shares, bare_shares = shares_during(lambda: [slide(node, client, ours, pose) for pose in LONG], ours, bare)
            if ended := bare.exit_codes():
                sys.exit("\n".join(map(bare.output, ended)))
            bare.stop()
            memory = [megabytes(ours)]
            for index in range(count):
                slide(node, client, ours, SHORT[index % 2])
                memory.append(megabytes(ours))
            client.destroy()
        ours.stop()
        times = json.loads(next(line for line in ours.output("force_controller").splitlines() if line.startswith("{")))

    print(f"{'control step':<26}{'median':>10}{'99th':>10}{'of the period':>15}")
    for name, (median, high) in times.items():
        print(f"{name:<26}{1e3 * median:>7.2f} ms{1e3 * high:>7.2f} ms{high / PERIOD:>15.1%}")
    print(f"\n{'node':<18}{'CPU':>7}{'bare':>7}{'ratio':>7}   least and most MB in each half of {count} short slides")
    for name, share in shares.items():
        halves = [[each[name] for each in half] for half in (memory[: count // 2 + 1], memory[count // 2 :])]
        sizes = "".join(f"{min(half):>10.1f}{max(half):>7.1f}" for half in halves)
        print(f"{name:<18}{share:>7.1%}{bare_shares[name]:>7.1%}{share / bare_shares[name]:>7.2f}{sizes}")


if __name__ == "__main__":
    main()
