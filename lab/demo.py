"""What ./run demo shows."""

import sys
import time

from lab.diamond import PICTURE, RIGHT, Diamond
from lab.network import Lab


def show(command: str, output: str) -> None:
    print(f"\n$ {command}\n{output.rstrip()}", flush=True)


def show_spate(network: Diamond, command: str) -> None:
    show(f"spatectl {command}", network.spate.ask(command).stdout)


def show_trace(network: Diamond) -> None:
    # Without -w, traceroute gives up on a hop within milliseconds of a further one's answer.
    trace = network.left.run("traceroute", "-n", "-q1", "-w3", RIGHT)
    show(f"traceroute {RIGHT}    # on left", trace)


def demonstrate(lab: Lab) -> None:
    print(
        f"\n{PICTURE}\n\nStarting the three routers. The broadcast link must elect its DR.",
        flush=True,
    )
    network = Diamond(lab)
    network.start()
    show_spate(network, "show neighbors")
    show_spate(network, "show routes")
    show_trace(network)

    print("\nCutting the link 10.0.2.0/24 under a ping every 5 ms.", flush=True)
    time.sleep(6)  # routers hold back a change that follows another within five seconds
    sent, lost, gap = network.cut_under_ping()
    show_spate(network, f"show routes {RIGHT}")
    show_trace(network)
    print(
        f"\nRepaired in {gap * 1000:.0f} ms: that was the longest wait between two replies, "
        f"and {lost} of {sent} pings were lost."
    )


def main() -> int:
    with Lab() as lab:
        try:
            demonstrate(lab)
        except AssertionError as failure:
            print(f"{lab.logs()}\nThe demo failed: {failure}", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
