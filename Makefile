PYTHON ?= python3
BIN := .venv/bin
STAGE := build/typecheck

.PHONY: setup demo test test-slow lint stage bench wheel clean

setup: .venv/installed
	@$(BIN)/python setup.py --quiet build_ext --inplace
	@$(BIN)/python -m compileall -q buchi parsers
	@$(BIN)/buchi check --json models/promela/alternating-bit.pml >/dev/null  # stores the grammar's tables

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check 'setuptools>=77' 'Cython>=3.1,<4'
	@echo "Installing and compiling the kernels; the first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-build-isolation --editable '.[dev]'
	touch $@

# Exit code 1 is the verdict that the demo is there to show.
demo: setup
	$(BIN)/buchi check models/traffic-light.hoa --ltl 'G(request -> F green)' || test $$? = 1
	@echo
	$(BIN)/python models/drive.py > build/drive.edits
	@echo
	$(BIN)/buchi replay models/warehouse.yaml build/drive.edits --claim mission --html build/drive.html
	@echo "Open build/drive.html to watch the robot drive."

test: setup
	$(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal -m 'not slow'

test-slow: setup
	$(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal -m slow

lint: setup stage
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(STAGE) && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy buchi

# mypy does not follow the mapping of parsers/ into buchi, so it reads a copy laid out as installed.
stage:
	@rm -rf $(STAGE) && mkdir -p $(STAGE) && cp -Rp buchi $(STAGE)/buchi && cp -Rp parsers $(STAGE)/buchi/parsers

bench: setup
	$(BIN)/python -m benchmarks

wheel:
	PYTHON=$(PYTHON) .ci/wheel

clean:
	rm -rf build dist *.egg-info .venv/installed
	find buchi parsers -name '*.so' -delete
