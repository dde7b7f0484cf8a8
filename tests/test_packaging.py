"""pyproject.toml declares what the package imports, and the licences of what it ships."""

import ast
import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_what_a_module_imports_at_once_is_a_dependency():
    declared = {re.match(r"[\w-]+", line)[0] for line in PROJECT["dependencies"]}
    imported = set()
    for path in (ROOT / "asymclust").rglob("*.py"):
        if "plot" not in path.relative_to(ROOT).parts:  # an extra
            for node in ast.parse(path.read_text(encoding="utf-8")).body:
                if isinstance(node, ast.Import | ast.ImportFrom):
                    module = getattr(node, "module", None) or node.names[0].name
                    imported.add(module.partition(".")[0].replace("sklearn", "scikit-learn"))
    assert imported - sys.stdlib_module_names - declared == {"asymclust", "llvmlite"}  # numba's


def test_the_licence_fields_cover_the_bundled_data():
    notice = "asymclust/datasets/data/NOTICE.txt"
    assert notice in PROJECT["license-files"]
    for licence in set(re.findall(r"^(\S+) License$", (ROOT / notice).read_text(), re.MULTILINE)):
        assert licence in PROJECT["license"].split(" AND ")
