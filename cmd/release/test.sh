#!/bin/sh
# Installs muster from the clone and from a release archive, and runs an
# example with each from an empty folder.
set -eu
make=${MAKE:-make}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# try SOURCE: installs from a folder, runs the result, and uninstalls it.
try() {
	prefix="$scratch/a prefix"
	$make -s -C "$1" install PREFIX="$prefix"
	(cd "$scratch/empty" && "$prefix/bin/muster" run pair --json 2>/dev/null) | grep -q '"collisions": 0'
	grep -q 'muster mission' "$prefix/share/muster/mission.schema.json"
	test -s "$prefix/share/bash-completion/completions/muster"
	$make -s -C "$1" uninstall PREFIX="$prefix"
	test -z "$(find "$prefix" -type f)"
}

mkdir "$scratch/empty"
try .
arch=$(${GO:-go} env GOARCH)
$make -s dist DIST_DIR="$scratch" DIST_ARCHS="$arch" VERSION=test
(cd "$scratch" && sha256sum --quiet -c SHA256SUMS && tar -xzf "muster-test-linux-$arch.tar.gz")
"$scratch/muster-test-linux-$arch/bin/muster" --version | grep -q 'version test$'
try "$scratch/muster-test-linux-$arch"
echo "ok: install from the clone and from an archive"
