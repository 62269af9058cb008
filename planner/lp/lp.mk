# The linear and mixed-integer methods load these libraries at run time.
APT_PACKAGES += coinor-libclp-dev coinor-libcbc-dev

.PHONY: bench-programs
bench-programs: ## measure ADMM's iterations, the local program and refusals
	$(GO) test ./planner/lp -run '^$$' -benchtime 1x -bench 'LocalLP/patrol-wide'
	$(GO) test ./planner/lp -run '^$$' -benchtime 1x -bench 'LocalLP/rescue'
	$(GO) test ./planner/lp -run '^$$' -benchtime 1x -bench 'ADMMIteration|Refusal'
