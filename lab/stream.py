"""Pings without a pause, which tell whether any went missing."""

import signal

from lab.network import Node, wait_for


class Stream:
    def __init__(self, host: Node, address: str) -> None:
        self.host = host
        wait_for(lambda: host.pings(address))
        (host.folder / "stream.log").unlink(missing_ok=True)
        self.process = host.spawn("stream", "ping", "-nD", "-i0.005", "-c40000", address)

    def _replies(self) -> dict[int, float]:
        """Ends the stream. Gives the time of each reply by its number."""
        self.process.send_signal(signal.SIGINT)
        self.process.wait(timeout=20)
        replies = {
            int(line.split("icmp_seq=")[1].split()[0]): float(line[1 : line.index("]")])
            for line in self.host.log("stream").splitlines()
            if "ttl=" in line
        }
        assert len(replies) > 100, f"only {len(replies)} pings were answered"
        return replies

    def lost(self) -> list[int]:
        heard = set(self._replies())
        return sorted(set(range(1, max(heard))) - heard)

    def longest_gap(self) -> float:
        """In seconds."""
        times = sorted(self._replies().values())
        return max(later - earlier for earlier, later in zip(times, times[1:]))
