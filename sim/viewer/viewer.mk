# The viewer's page, tested in headless Chromium. Screenshots go to out/viewer.
APT_PACKAGES += chromium fonts-dejavu-core
TEST_TARGETS += test-viewer

# $(call in-browser,SCREENSHOT FOLDER,BUILD TAGS)
in-browser = MUSTER=$(CURDIR)/bin/muster SCREENSHOTS=$(CURDIR)/$(1) $(GO) test -tags $(2) -count 1 ./sim/viewer

.PHONY: test-viewer bench-viewer animation

test-viewer: build ## test the viewer in headless Chromium
	$(call in-browser,out/viewer,browser) -run '^TestBrowser'

bench-viewer: build ## measure the viewer's frame time with 50 and 1,000 robots
	$(call in-browser,out/viewer,browser) -run '^$$' -bench Frame -benchtime 1x

GIF_FILTERS := split[a][b];[a]palettegen=max_colors=128[p];[b][p]paletteuse=dither=none

animation: build ## make docs/rescue.gif from a run; needs ffmpeg and gifsicle
	rm -rf out/animation
	$(call in-browser,out/animation,'browser animation') -run '^TestAnimation' -v
	ffmpeg -v error -framerate 12.5 -i out/animation/%03d.png -vf '$(GIF_FILTERS)' out/animation/whole.gif
	gifsicle -O3 --lossy=30 out/animation/whole.gif -o docs/rescue.gif
