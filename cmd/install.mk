# Installing muster, and release archives that install the same way.

PREFIX ?= /usr/local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
DIST_ARCHS ?= amd64 arm64
DIST_DIR ?= dist

.PHONY: install uninstall dist test-install

install: build ## install muster under PREFIX (default /usr/local)
	sh cmd/release/install.sh install '$(DESTDIR)$(PREFIX)'

uninstall: ## remove what install put there
	sh cmd/release/install.sh uninstall '$(DESTDIR)$(PREFIX)'

dist: ## write release archives for linux/amd64 and arm64 into dist/
	GO='$(GO)' sh cmd/release/dist.sh '$(DIST_DIR)' '$(VERSION)' $(DIST_ARCHS)

TEST_TARGETS += test-install
test-install: ## install from the clone and from an archive, and run an example
	GO='$(GO)' MAKE='$(MAKE)' sh cmd/release/test.sh
