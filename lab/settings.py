"""OSPF settings in one form, which each kind of router writes in its own language."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Key:
    id: int
    algorithm: str
    secret: str


@dataclass(frozen=True)
class Ospf:
    area: int = 0
    network: str = "broadcast"
    cost: int = 10
    priority: int = 1
    passive: bool = False
    hello: int = 1
    dead: int = 4
    retransmit: int = 2
    mtu_ignore: bool = False
    neighbors: tuple[str, ...] = ()
    password: str | None = None
    keys: tuple[Key, ...] = ()
    bfd_ms: int | None = None  # with a multiplier of 3


@dataclass(frozen=True)
class Area:
    type: str = "normal"
    summaries: bool = True
    ranges: tuple[str, ...] = ()
    virtual_links: tuple[str, ...] = ()


@dataclass(frozen=True)
class External:
    prefix: str
    metric: int = 20
    type: int = 2
    tag: int = 0
    via: str | None = None


@dataclass(frozen=True)
class Route:
    """As RFC 2328 has it: for type 2, `cost` is the part inside the AS."""

    type: str
    cost: int
    via: frozenset[str]
    type2_cost: int | None = None


def dotted(number: int) -> str:
    return ".".join(str(byte) for byte in number.to_bytes(4, "big"))
