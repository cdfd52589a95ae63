"""Print pip's constraints for the oldest libraries that pyproject.toml allows users."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
requirements = list(project["dependencies"])
for extra in ("dask", "geo", "parquet"):
    requirements += project["optional-dependencies"][extra]
for requirement in requirements:
    name, version = requirement.split(">=")
    print(f"{name.split('[')[0]}=={version}")
