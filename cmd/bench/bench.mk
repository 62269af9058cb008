HIGHS_VERSION := 1.16.0
HIGHS_VENV := .cache/highspy-$(HIGHS_VERSION)

.PHONY: bench

# The extras hold HiPO, which is HiGHS's fastest method on these programs.
$(HIGHS_VENV)/installed:
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet 'highspy[extras]==$(HIGHS_VERSION)'
	touch $@

bench: build ## rewrite the tables in docs/benchmarks.md, in about 35 minutes; ONLY=storm,orca and LIMIT=30s make it shorter
	.ci/install-packages python3 python3-venv coinor-libclp-dev coinor-libcbc-dev
	$(MAKE) $(HIGHS_VENV)/installed $(STORM_VENV)/installed $(PYRVO_VENV)/installed
	$(GO) build -o bin/bench ./cmd/bench
	bin/bench -highs-python $(HIGHS_VENV)/bin/python -storm-python $(STORM_VENV)/bin/python \
		-only '$(ONLY)' $(if $(LIMIT),-limit '$(LIMIT)') $(if $(PAGE),-page '$(PAGE)')
