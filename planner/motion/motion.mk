PYRVO_VENV = .cache/pyrvo

.PHONY: bench-orca bench-sim check-driving

# pyrvo's own module needs none of the packages that it asks for.
$(PYRVO_VENV)/installed:
	python3 -m venv $(PYRVO_VENV)
	$(PYRVO_VENV)/bin/pip install --quiet --no-deps pyrvo==0.4.3
	touch $@

bench-orca: $(PYRVO_VENV)/installed ## compare ORCA's velocities and speed with RVO2; also writes out/orca.json
	mkdir -p out
	$(GO) build -o out/orca-compare ./planner/motion/orca/internal/compare
	$(PYRVO_VENV)/bin/python planner/motion/orca/internal/compare/compare.py out/orca-compare out/orca.json

bench-sim: ## time whole runs in the built-in simulator against real time
	$(GO) test -run '^$$' -bench '^BenchmarkRun' -benchtime 3x ./nodes/fleet

check-driving: ## drive the planned rescue over 20 seeds, and the other map missions
	$(GO) test -count 1 -v -run 'Missions|RandomRubble|Crowds' ./nodes/driver -seeds 20
