"""Checks that no CHECK joins conditions with &&, so that a failure says which one failed."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
C_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|&&|[()]""")


def joins_conditions(source: str, opening: int) -> bool:
    """Whether the parentheses at `opening` hold a && outside any inner pair."""
    depth = 0
    for token in C_TOKEN.finditer(source, opening):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth == 0:
            break
        if depth == 1 and token[0] == "&&":
            return True
    return False


def joined_checks(source: str) -> list[int]:
    """Their line numbers."""
    return [
        source.count("\n", 0, check.start()) + 1
        for check in re.finditer(r"\bCHECK(?=\()", source)
        if joins_conditions(source, check.end())
    ]


def main() -> int:
    faults = [
        f"{path.relative_to(ROOT)}:{line}: give each condition a check of its own"
        for path in sorted((ROOT / "test").rglob("*.[ch]"))
        for line in joined_checks(path.read_text())
    ]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
