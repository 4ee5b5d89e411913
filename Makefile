# The tasks are in make.py, so that they also run where there is no make.
PYTHON ?= python3
TASKS := run test test-slow lint wheels docs benchmark

.PHONY: $(TASKS)
$(TASKS):
	@$(PYTHON) make.py $@ $(SUITES)
