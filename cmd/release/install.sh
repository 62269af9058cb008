#!/bin/sh
# usage: install.sh install|uninstall PREFIX
# Run from the top of a built clone or of an unpacked release archive.
set -eu
action=$1
# make does not expand the ~ in PREFIX=~/.local.
case $2 in
"~"/*) prefix=$HOME/${2#"~"/} ;;
*) prefix=$2 ;;
esac

# place PATH MODE COMMAND...: installs what the command prints, or removes it.
place() {
	target=$prefix/$1 mode=$2
	shift 2
	if [ "$action" = uninstall ]; then
		rm -f "$target"
		return
	fi
	mkdir -p "$(dirname "$target")"
	# A rename replaces a muster that is running, and never leaves half a file.
	"$@" >"$target.new" || { rm -f "$target.new" && exit 1; }
	chmod "$mode" "$target.new"
	mv -f "$target.new" "$target"
}

umask 022
if [ "$action" = install ] && ! { mkdir -p "$prefix/bin" 2>/dev/null && [ -w "$prefix/bin" ]; }; then
	echo "cannot write to $prefix/bin; try: make install PREFIX=\$HOME/.local" >&2
	exit 1
fi
place bin/muster 755 cat bin/muster
place share/muster/mission.schema.json 644 bin/muster schema
place share/bash-completion/completions/muster 644 bin/muster completion bash
place share/zsh/site-functions/_muster 644 bin/muster completion zsh
place share/fish/vendor_completions.d/muster.fish 644 bin/muster completion fish
for file in LICENSE NOTICES README.md docs/*.*; do
	if [ -f "$file" ]; then place "share/doc/muster/$file" 644 cat "$file"; fi
done

if [ "$action" = uninstall ]; then
	rmdir "$prefix/share/muster" "$prefix/share/doc/muster/docs" "$prefix/share/doc/muster" 2>/dev/null || true
	exit
fi
echo "installed $prefix/bin/muster"
case :$PATH: in
*:"$prefix/bin":*) ;;
*) echo "add $prefix/bin to PATH to run it as muster" ;;
esac
