PYTHON ?= python3
BIN := .venv/bin
# uv leaves modules to be compiled on first use. Unless that is kept, every new process does it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-fast test-browser test-slow lint bench screenshots

run: .venv/run-ready
	$(BIN)/fccpmm app

test: .venv/dev-ready
	@$(MAKE) --no-print-directory --jobs 2 lint test-fast

test-fast: .venv/dev-ready
	$(BIN)/python -m tests.browser.chromium
	$(BIN)/pytest -m "not slow and not browser" --numprocesses 2 --dist worksteal

test-browser: .venv/dev-ready
	$(BIN)/python -m tests.browser.chromium
	$(BIN)/pytest -m "browser and not slow"

test-slow: .venv/dev-ready
	$(BIN)/python -m tests.browser.chromium
	$(BIN)/pytest -m slow

lint: .venv/dev-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/dev-ready
	$(BIN)/python -m tests.browser.chromium
	$(BIN)/python -m benchmarks.run $(if $(PUBLISHED),--published "$(PUBLISHED)")

screenshots: .venv/dev-ready
	$(BIN)/python -m tests.browser.chromium
	$(BIN)/python -m tests.browser.screenshots

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run-ready: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

# uv is several times quicker, but only pip knows an index or proxy that is named in pip's own settings.
.venv/dev-ready: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv && $(BIN)/uv pip install --quiet --python $(BIN)/python -e '.[dev]' \
		|| $(BIN)/python -m pip install --quiet -e '.[dev]'
	touch $@ .venv/run-ready
