PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml setup.py CMakeLists.txt package.xml \
	$(shell find ccssp_planner cmake config examples launch msg scripts -type f -not -path '*/__pycache__/*')

# Containers often set this, and every process would then compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo lint browser test

install: .venv/installed
	$(BIN)/ccssp compile

demo: install
	$(BIN)/ccssp demo

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test:
	$(MAKE) --no-print-directory --jobs 2 lint browser
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder

# The report's test needs Chromium, and skips without it. Only root can install it here.
browser:
	-@command -v chromium >/dev/null || [ "$$(id -u)" != 0 ] \
		|| ! command -v apt-get >/dev/null \
		|| { apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
			--no-install-recommends chromium >/dev/null; }

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# Not an editable install: that would leave out the generated messages.
# pip would byte-compile on one core, and with every package's own tests.
.venv/installed: $(SOURCES) | $(BIN)/pip
	@echo "Installing into .venv and compiling the ROS messages; this takes a few minutes."
	$(BIN)/pip install --quiet --no-compile ".[all,dev]"
	-$(BIN)/python -W ignore -m compileall -qq -j 0 -x 'site-packages/(sumo|.*/tests)/' .venv/lib
	touch $@
