"""Checks that no check of a test joins conditions, so that a failure says which one failed."""

import ast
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


def is_conjunction(node: ast.AST) -> bool:
    return isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And)


def joined_asserts(source: str) -> list[int]:
    """The lines of `assert a and b`, `assert all(...)` and `wait_for(lambda: a and b)`."""
    lines = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Assert(test=ast.Call(func=ast.Name(id="all"))):
                lines.append(node.lineno)
            case ast.Assert(test=test) | ast.Call(
                func=ast.Name(id="wait_for"), args=[ast.Lambda(body=test), *_]
            ) if is_conjunction(test):
                lines.append(test.lineno)
    return sorted(lines)


def main() -> int:
    faults = [
        f"{path.relative_to(ROOT)}:{line}: give each condition a check of its own"
        for pattern, find in (("*.[ch]", joined_checks), ("*.py", joined_asserts))
        for top in ("bench", "lab", "test")
        for path in sorted((ROOT / top).rglob(pattern))
        for line in find(path.read_text())
    ]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
