# Each target sets up .venv itself. `make demo PYTHON=python3.12` chooses the interpreter.
PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test check bench

demo: .venv/has-cad
	$(BIN)/sunform optimize example:office -o office-results
	$(BIN)/sunform export office-results --to office-results/skin.3dm --overwrite
	$(BIN)/sunform export office-results --to office-results/skin.ifc --overwrite
	$(BIN)/sunform export office-results --flat --to office-results/patterns.svg --overwrite

test: .venv/has-test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

# mypy and import-linter cannot follow the mapping of folders to sub-packages, so they read an installed copy.
check: .venv/has-dev node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	npm run --silent check
	rm -rf build
	$(BIN)/pip install -q --no-compile --no-deps --target build/types .
	$(BIN)/mypy build/types/sunform
	PYTHONPATH=build/types $(BIN)/lint-imports --no-cache

bench: .venv/has-bench
	$(BIN)/python benchmarks/run.py

# Only the checks of the browser's code need Node.
node_modules: package.json
	npm install --silent --no-audit --no-fund --ignore-scripts
	touch $@

.venv/has-%: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sunform needs Python 3.11 or later: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing sunform into .venv: a minute or two, once."
	$(BIN)/pip install -q -e ".[$*]"
	touch $@
