# The viewer's page, tested in headless Chromium. Screenshots go to out/viewer.
APT_PACKAGES += chromium fonts-dejavu-core
TEST_TARGETS += test-viewer

BROWSER_TEST = MUSTER=$(CURDIR)/bin/muster SCREENSHOTS=$(CURDIR)/out/viewer $(GO) test -tags browser -count=1 ./sim/viewer

.PHONY: test-viewer bench-viewer
test-viewer: build
	$(BROWSER_TEST) -run '^TestBrowser'

bench-viewer: build
	$(BROWSER_TEST) -run '^$$' -bench Frame -benchtime 1x
