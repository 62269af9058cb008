# Installing muster, and release archives that install the same way.

PREFIX ?= /usr/local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
DIST_ARCHS ?= amd64 arm64
DIST_DIR ?= dist

.PHONY: install uninstall dist test-install

install: build
	sh cmd/release/install.sh install '$(DESTDIR)$(PREFIX)'

uninstall:
	sh cmd/release/install.sh uninstall '$(DESTDIR)$(PREFIX)'

dist:
	GO='$(GO)' sh cmd/release/dist.sh '$(DIST_DIR)' '$(VERSION)' $(DIST_ARCHS)

TEST_TARGETS += test-install
test-install:
	GO='$(GO)' MAKE='$(MAKE)' sh cmd/release/test.sh
