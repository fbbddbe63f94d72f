"""Two hosts with a short way between them through spate, and a dearer one around it."""

import re
import signal
import time

from lab.bird import Bird
from lab.frr import Frr
from lab.network import Lab, wait_for_all
from lab.router import Router
from lab.settings import Ospf
from lab.spate import Spate

PICTURE = """\
                 point-to-point           broadcast
  left ---- BIRD -------------- spate ----------------- FRR ---- right
 10.1.0.2     |   10.0.1.0/24    |       10.0.2.0/24     |     10.2.0.2
              |                  |                       |
              |                  +-- 10.0.3.0/24, cost 50 +
              +------------- 10.0.4.0/24, cost 200 -------+"""

RIGHT = "10.2.0.2"
SHORT_WAY = ["10.1.0.1", "10.0.1.2", "10.0.2.2", RIGHT]


class Diamond:
    def __init__(self, lab: Lab) -> None:
        self.bird = Bird(lab, "bird", "10.255.0.1")
        self.spate = Spate(lab, "spate", "10.255.0.2")
        self.frr = Frr(lab, "frr", "10.255.0.3")
        self.left = lab.host("left", self.bird, "10.1.0")
        self.right = lab.host("right", self.frr, "10.2.0")
        direct = "point-to-point"
        lab.link("west", self.bird, "10.0.1.1/24", self.spate, "10.0.1.2/24", Ospf(network=direct))
        lab.link("east", self.spate, "10.0.2.1/24", self.frr, "10.0.2.2/24", Ospf())
        lab.link(
            "spare",
            self.spate,
            "10.0.3.1/24",
            self.frr,
            "10.0.3.2/24",
            Ospf(network=direct, cost=50),
        )
        lab.link(
            "around",
            self.bird,
            "10.0.4.1/24",
            self.frr,
            "10.0.4.2/24",
            Ospf(network=direct, cost=200),
        )

    def start(self) -> None:
        for router in (self.spate, self.bird, self.frr):
            router.start()
        self.wait_for_short_way()

    def wait_for_short_way(self) -> None:
        def cost(router: Router, prefix: str) -> int | None:
            route = router.routes().get(prefix)
            return route.cost if route else None

        wait_for_all(
            lambda: self.spate.neighbors().count((self.frr.router_id, "Full")) == 2,
            lambda: cost(self.bird, "10.2.0.0/24") == 30,
            lambda: cost(self.frr, "10.1.0.0/24") == 30,
            lambda: self.way_from_spate() == {"10.0.2.2"},
            lambda: self.left.pings(RIGHT),
            lambda: self.left.trace(RIGHT) == SHORT_WAY,
        )

    def way_from_spate(self) -> set[str]:
        return {
            hop["via"] for route in self.spate.show(f"routes {RIGHT}") for hop in route["next_hops"]
        }

    def cut_under_ping(self) -> tuple[int, int, float]:
        """Cuts the east link. Returns the pings sent and lost, and the longest gap in seconds."""
        ping = self.left.spawn("ping", "ping", "-n", "-D", "-i", "0.005", "-w", "40", RIGHT)
        time.sleep(1)
        self.frr.port("east").set("down")
        wait_for_all(
            lambda: self.way_from_spate() == {"10.0.3.2"},
            lambda: self.left.pings(RIGHT),
            seconds=30,
        )
        time.sleep(1)
        ping.send_signal(signal.SIGINT)
        ping.wait()
        replies = re.findall(
            r"^\[([\d.]+)\] \d+ bytes from .* icmp_seq=(\d+)", self.left.log("ping"), re.M
        )
        times = [float(stamp) for stamp, _ in replies]
        sent = int(replies[-1][1])
        return sent, sent - len(replies), max(b - a for a, b in zip(times, times[1:]))
