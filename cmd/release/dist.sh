#!/bin/sh
# usage: dist.sh FOLDER VERSION ARCH...
# Writes a release archive for each Linux architecture, and their checksums.
set -eu
folder=$1 version=$2
shift 2
go=${GO:-go}
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
export CGO_ENABLED=0 GOOS=linux

# notices prints the licences of Go and of the modules that are linked in.
notices() {
	{
		echo "Go $($go env GOROOT)"
		$go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/muster | sort -u
	} | while read -r module source; do
		for file in "$source"/[Ll][Ii][Cc][Ee][Nn]* "$source"/COPYING* "$source"/NOTICE*; do
			if [ -f "$file" ]; then printf '\n==== %s ====\n\n' "$module" && cat "$file"; fi
		done
	done
}

mkdir -p "$folder"
for arch; do
	export GOARCH="$arch"
	name=muster-$version-linux-$arch
	$go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$stage/$name/bin/muster" ./cmd/muster
	cp -R LICENSE README.md docs cmd/release/install.sh "$stage/$name"
	cp cmd/release/archive.make "$stage/$name/Makefile"
	notices >"$stage/$name/NOTICES"
	tar -C "$stage" --owner=0 --group=0 -czf "$folder/$name.tar.gz" "$name"
	echo "wrote $folder/$name.tar.gz"
done
cd "$folder"
sha256sum muster-"$version"-linux-*.tar.gz >SHA256SUMS
