"""Print pip constraints that hold each dependency of users at its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["plot"] + extras["excel"] + extras["dask"]:
    print(re.sub(r"(\[.*\])?>=", "==", requirement))
