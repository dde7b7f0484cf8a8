"""Print pip constraints that hold each dependency of users at its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
of_extras = [line for extra in ("plot", "excel", "geo", "dask") for line in extras[extra]]
for requirement in project["dependencies"] + of_extras:
    print(re.sub(r"(\[.*\])?>=", "==", requirement))
