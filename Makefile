PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml setup.py CMakeLists.txt package.xml \
	$(shell find ccssp_planner cmake config launch msg scripts -type f -not -path '*/__pycache__/*')

.PHONY: install demo lint test

install: .venv/installed

demo: install
	$(BIN)/ccssp demo

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	$(BIN)/pytest

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# Not an editable install: that would leave out the generated messages.
.venv/installed: $(SOURCES) | $(BIN)/pip
	@echo "Installing into .venv and compiling the ROS messages; this takes a few minutes."
	$(BIN)/pip install --quiet ".[all,dev]"
	touch $@
