# make setup   a virtual environment with ROS 2 from wheels; PYTHON=, VENV= and DISTRO=jazzy choose others
# make demo    slide the book on mock hardware
# make test    ruff, mypy and pytest
# make slow    the long tests, of whole slides and live nodes, which make test leaves out
# make bench   every benchmark, or some: BENCHMARKS="mechanics slides"

PYTHON = python3
VENV = .venv
DISTRO = kilted
BENCHMARKS = mechanics rigs faults mishaps slides obstacles seating arrangements calibration routes nodes logs identification rubber vision camera

# A sourced ROS installation must not mix with the wheels, and nothing here talks beyond this machine.
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH PYTHONPATH RMW_IMPLEMENTATION _ROS_WHEELS_BOOTSTRAP_COMPLETE
ifdef AMENT_PREFIX_PATH
unexport LD_LIBRARY_PATH
endif
export ROS_AUTOMATIC_DISCOVERY_RANGE = LOCALHOST
# The matrices are small, and idle threads spin on the core that another process needs.
export OPENBLAS_NUM_THREADS = 1
# Many container images set this, and every node that a test starts would then compile the package again.
unexport PYTHONDONTWRITEBYTECODE

MAKE_VENV = "$(PYTHON)" scripts/make_venv.py "$(VENV)" --distro "$(DISTRO)"
# The live nodes slide in real time, so their tests get the machine to themselves.
PARALLEL_TESTS = "$(VENV)/bin/pytest" --numprocesses 2 --dist loadgroup --ignore test/nodes/live
LIVE_TESTS = "$(VENV)/bin/pytest" test/nodes/live

.PHONY: setup demo test slow bench

setup:
	@command -v "$(PYTHON)" >/dev/null || { \
	  echo "$(PYTHON) is missing. On Debian or Ubuntu: sudo apt-get install python3 python3-dev python3-venv" >&2; exit 1; }
	@$(MAKE_VENV)

demo: setup
	@"$(VENV)/bin/patch-sliding" demo

test: setup
	"$(VENV)/bin/ruff" check .
	"$(VENV)/bin/ruff" format --check .
	"$(VENV)/bin/mypy"
	$(PARALLEL_TESTS) -m "not slow"
	$(LIVE_TESTS) -m "not slow"

slow: setup
	$(PARALLEL_TESTS) -m slow
	$(LIVE_TESTS) -m slow

bench: setup
	@for name in $(BENCHMARKS); do echo "== $$name"; "$(VENV)/bin/python" "bench/$$name.py" || exit; done
