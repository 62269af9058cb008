# muster is already built: make install [PREFIX=...] copies it into place.

PREFIX ?= /usr/local

.PHONY: install uninstall
install uninstall:
	sh install.sh $@ '$(DESTDIR)$(PREFIX)'
