STORM_VERSION := 2.0.0
STORM_VENV := .cache/stormpy-$(STORM_VERSION)
TEST_TARGETS += test-storm
LINT_TAGS := $(LINT_TAGS),storm

.PHONY: test-storm

$(STORM_VENV)/installed:
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet stormpy==$(STORM_VERSION)
	touch $@

test-storm: $(STORM_VENV)/installed ## have Storm confirm exact certificates from their PRISM exports
	STORM_PYTHON=$(CURDIR)/$(STORM_VENV)/bin/python $(GO) test -count 1 -tags storm -run '^TestStorm' ./planner/prism
