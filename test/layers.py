"""Checks that includes point one way between folders, as docs/architecture.md says."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# Each folder may include itself and those that it names.
PROTOCOL = [
    "ospf/wire",
    "ospf/store",
    "ospf/state",
    "ospf/flooding",
    "ospf/routing",
    "ospf/adjacency",
    "ospf/report",
    "ospf",
]
BELOW_MANAGEMENT = ["base", "bfd", "config", "dataplane", "ip", "rib", "ospf"]
MAY_USE: dict[str, list[str]] = {
    "base": [],
    "drivers": ["base"],
    "bfd": ["base"],
    "dataplane": ["base"],
    "ip": ["base", "dataplane"],
    "rib": ["base", "dataplane", "ip"],
    "config": ["base", "drivers", "dataplane", "ospf"],
    "mgmt": BELOW_MANAGEMENT,
    "mgmt/commands": [*BELOW_MANAGEMENT, "mgmt"],
    "mgmt/metrics": [*BELOW_MANAGEMENT, "mgmt"],
    "mgmt/client": ["base", "mgmt"],
    "router": [*BELOW_MANAGEMENT, "drivers", "mgmt", "mgmt/metrics"],
    **{folder: ["base", "ospf", *PROTOCOL[:place]] for place, folder in enumerate(PROTOCOL)},
}

# The protocol takes time and packets as inputs.
BARRED_FROM_PROTOCOL: tuple[str, ...] = (
    "base/clock.h",
    "base/files.h",
    "time.h",
    "unistd.h",
    "sys/",
)


def faults_in(path: Path) -> list[str]:
    folder = str(path.parent.relative_to(ROOT)).removeprefix("lib/")
    return [
        f"{path.relative_to(ROOT)}: {folder} may not include {header}"
        for quote, header in re.findall(r'^#include (["<])(.*)[">]', path.read_text(), re.M)
        if (quote == '"' and str(Path(header).parent) not in [folder, *MAY_USE[folder]])
        or (folder in PROTOCOL and header.startswith(BARRED_FROM_PROTOCOL))
    ]


def main() -> int:
    faults = [
        fault
        for top in ("lib", "drivers")
        for path in sorted((ROOT / top).rglob("*.[ch]"))
        for fault in faults_in(path)
    ]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
