"""What import-linter's layers leave open: how one room reaches another."""

import ast
from pathlib import Path

import asymclust

PACKAGE = Path(asymclust.__file__).parent


def test_a_room_is_entered_only_through_its_init():
    trespasses = []
    for file in PACKAGE.rglob("*.py"):
        own = file.relative_to(PACKAGE).parts[0]
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("asymclust."):
                _, room, *inside = node.module.split(".")
                if inside and room != own:
                    trespasses.append(f"{file.name} imports {node.module}")
    assert not trespasses
