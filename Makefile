PYTHON ?= python3
BIN := .venv/bin
# Measurements are not shipped. Those in this folder are used if it exists.
DATA ?= $(wildcard ../shared/measured)
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

.PHONY: demo quick test test-cluster bench validation docs pictures dev clean

demo: .venv/installed
	$(BIN)/voidwave run parallel-channels --output parallel-channels.h5 --force
	$(BIN)/voidwave plot parallel-channels.h5

test: dev
	$(ONE_THREAD) $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

# For use while editing: lint, the import rule, and every test that is not marked slow.
quick: dev
	$(BIN)/ruff check .
	$(BIN)/lint-imports --no-logo
	$(MAKE) test ARGS="-q -m 'not slow' $(ARGS)"

bench: .venv/installed
	$(ONE_THREAD) $(BIN)/python -m voidwave.benchmarks.speed --folder docs $(ROWS)

validation: .venv/installed
	$(BIN)/python -m voidwave.benchmarks.record docs/validation.md $(DATA)

# The gallery solves every example. VOIDWAVE_GALLERY="NAME ..." draws only those.
docs: dev
	$(BIN)/python docs/reference.py
	$(BIN)/python docs/closure_tables.py
	$(BIN)/mkdocs build --strict

# The committed pictures, but for those of `make bench` and `make validation`.
pictures: dev
	$(BIN)/python docs/pictures.py $(PAGES)

# Needs the Slurm packages that .ci/slurm names.
test-cluster: dev
	VOIDWAVE_TEST_SLURM=1 .ci/slurm run $(BIN)/pytest tests/sweeps/test_slurm.py $(ARGS)

dev: .venv/installed-dev

clean:
	rm -rf .venv build dist site voidwave.egg-info parallel-channels.h5 parallel-channels.png

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "voidwave needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	@echo "Installing voidwave and its dependencies into .venv; this happens once."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	@echo "Installing voidwave and its development tools into .venv; this happens once."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/installed
