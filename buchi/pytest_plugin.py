"""pytest loads this at every start, so it imports the rest of buchi only when it is asked to collect models."""

from __future__ import annotations

from pathlib import Path

import pytest

_HELP = "collect the checks of each buchi.toml as tests"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("buchi").addoption("--buchi", action="store_true", help=_HELP)
    parser.addini("buchi", _HELP, type="bool", default=False)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.name != "buchi.toml" or not (parent.config.getoption("buchi") or parent.config.getini("buchi")):
        return None
    from buchi.batch.pytest_items import ManifestFile

    return ManifestFile.from_parent(parent, path=file_path)
