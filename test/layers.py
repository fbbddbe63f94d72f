"""Checks that includes and imports point one way between folders, as docs/architecture.md says."""

import ast
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# Each folder may include itself and those that it names.
PROTOCOL = [
    "ospf/lsdb",
    "ospf/packet",
    "ospf/state",
    "ospf/flooding",
    "ospf/spf",
    "ospf/routes",
    "ospf/origination",
    "ospf/restart",
    "ospf/adjacency",
    "ospf/report",
    "ospf/v2",
    "ospf/instance",
]
FORWARDING = ["dataplane", "ip", "tables"]
LINUX = ["linux", "linux/routes"]
BELOW_MANAGEMENT = [
    "base",
    "bfd",
    "config",
    "loop",
    "net",
    "ospf",
    "policy",
    "rib",
    *LINUX,
    *FORWARDING,
]
MAY_USE: dict[str, list[str]] = {
    "app": ["base", "bench", "dataplane", "mgmt", "mgmt/client", "router"],
    "bench": [*BELOW_MANAGEMENT, "drivers", "mgmt", "mgmt/client", "router"],
    "base": [],
    "drivers": ["base"],
    "bfd": ["base"],
    "loop": ["base"],
    "net": ["base"],
    "policy": ["base"],
    "linux/routes": ["base", "drivers", "linux", "loop", "net", "policy", "rib"],
    "linux": ["base", "drivers", "loop", "net", "policy", "rib"],
    "dataplane": ["base", "net"],
    "ip": ["base", "dataplane", "net"],
    "rib": ["base", "net"],
    "tables": ["base", "dataplane", "ip", "rib"],
    "config": ["base", "drivers", "dataplane", "linux/routes", "net", "ospf", "policy"],
    "mgmt": BELOW_MANAGEMENT,
    "mgmt/commands": [*BELOW_MANAGEMENT, "mgmt"],
    "mgmt/metrics": [*BELOW_MANAGEMENT, "mgmt"],
    "mgmt/client": ["base", "mgmt"],
    "router": [*BELOW_MANAGEMENT, "drivers", "mgmt", "mgmt/metrics"],
    **{
        folder: ["base", "ospf", "policy", *PROTOCOL[:place]]
        for place, folder in enumerate(PROTOCOL)
    },
    "ospf": ["base", "policy"],
}

# It lends the formats to programs that speak the protocol. The core goes through a table instead.
FORMATS = "ospf/v2.h"
FORMAT_USERS = ["bench"]

# The protocol takes time and packets as inputs.
BARRED_FROM_PROTOCOL: tuple[str, ...] = (
    "base/clock.h",
    "base/files.h",
    "time.h",
    "unistd.h",
    "sys/",
)


# Whatever MAY_USE says, a header in a folder below this one is for its own files and the tests.
ENTERED_BY_TOP_HEADERS = "ospf"

# Each Python package may import itself and those that it names. The tests may import any.
MAY_IMPORT: dict[str, list[str]] = {"lab": [], "bench": ["lab"]}


def may_include(folder: str, header: str) -> bool:
    inside = f"{ENTERED_BY_TOP_HEADERS}/"
    home = str(Path(header).parent)
    if home.startswith(inside) and not f"{folder}/".startswith(inside):
        return False
    if header == FORMATS:
        return folder in FORMAT_USERS
    return home in [folder, *MAY_USE[folder]]


def include_faults(path: Path) -> list[str]:
    folder = str(path.parent.relative_to(ROOT)).removeprefix("lib/")
    if path == ROOT / "lib" / FORMATS:
        folder = "ospf/v2"
    if folder not in MAY_USE:
        return [f"{folder} has no row in MAY_USE"]
    return [
        f"{folder} may not include {header}"
        for quote, header in re.findall(r'^#include (["<])(.*)[">]', path.read_text(), re.M)
        if (quote == '"' and not may_include(folder, header))
        or (folder in PROTOCOL and header.startswith(BARRED_FROM_PROTOCOL))
    ]


def import_faults(path: Path) -> list[str]:
    """Beyond the standard library, only what MAY_IMPORT names: that bars pytest too."""
    package = path.relative_to(ROOT).parts[0]
    allowed = {package, *MAY_IMPORT[package], *sys.stdlib_module_names}
    modules: list[str] = []
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            modules.append("." * node.level + (node.module or ""))
    return [
        f"{package} may not import {module}"
        for module in modules
        if module.split(".")[0] not in allowed
    ]


def main() -> int:
    faults = [
        f"{path.relative_to(ROOT)}: {fault}"
        for tops, pattern, find in (
            (["app", "bench", "drivers", "lib"], "*.[ch]", include_faults),
            (list(MAY_IMPORT), "*.py", import_faults),
        )
        for top in tops
        for path in sorted((ROOT / top).rglob(pattern))
        for fault in find(path)
    ]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
