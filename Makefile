# `make help` lists the targets. Each part of the project adds its own in a .mk
# file beside its code, and there extends APT_PACKAGES and TEST_TARGETS.

GO ?= go
.DEFAULT_GOAL := build

GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := $(CURDIR)/.cache/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
PYTHON_LINTERS := .cache/linters
# Code behind the tag "ros" needs rcl, so test-ros lints it.
LINT_TAGS := browser,animation,gazebo,long

APT_PACKAGES := gcc python3 python3-venv
TEST_TARGETS :=

include $(filter-out out/% dist/% bin/%,$(wildcard */*.mk */*/*.mk */*/*/*.mk))

.PHONY: build demo test test-go lint packages help

build: ## build bin/muster, with nothing but Go
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/muster ./cmd/muster

demo: build ## plan and certify the 50-robot rescue, then drive it in the built-in simulator
	@mkdir -p out
	bin/muster plan worlds/rescue.yaml -o out/rescue.plan
	bin/muster run worlds/rescue.yaml --plan out/rescue.plan --html out/rescue.html

test: packages ## install what the tests need, then run the linters and every test
	$(MAKE) --jobs=1 lint test-go $(TEST_TARGETS)

test-go: ## run the Go tests alone
	$(GO) test -timeout 30m ./...

lint: $(GOLANGCI_LINT) $(PYTHON_LINTERS)/installed ## run go vet, golangci-lint, ruff and mypy
	$(GO) vet -tags $(LINT_TAGS) ./...
	$(GOLANGCI_LINT) run --build-tags $(LINT_TAGS) ./...
	$(PYTHON_LINTERS)/bin/ruff check .
	$(PYTHON_LINTERS)/bin/ruff format --check .
	for file in $$(git ls-files '*.py' | grep -v -e /test/ -e /testdata/); do $(PYTHON_LINTERS)/bin/mypy "$$file" || exit 1; done

test-ros-jazzy: $(GOLANGCI_LINT)

packages: ## install the Debian packages that the tests need
	.ci/install-packages $(sort $(APT_PACKAGES))

$(GOLANGCI_LINT):
	GOBIN=$(@D) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

$(PYTHON_LINTERS)/installed:
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet ruff==0.17.8 mypy==2.5.0
	touch $@

help: ## list the targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | sort | expand -t 20
