# shellcheck shell=bash disable=SC2034
# Sourced by every check: strict mode, the repository as the working directory,
# a scratch folder, and the means to install what is missing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

module=github.com/proxstep/proxstep
modules=(. bench internal/asmgen)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/proxstep
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Most of the time goes on compiling. .ci/build vets the code, so `go test` need
# not; no check needs debugging data; and the tools are quicker with a larger heap.
GOFLAGS=$(go env GOFLAGS)
[[ $GOFLAGS == *-vet=off* ]] || GOFLAGS+=" -vet=off -gcflags=all=-dwarf=false -ldflags=-w"
export GOFLAGS GOGC=300

fail() {
	echo "${0##*/}: $*" >&2
	exit 1
}

# show prints a command, then runs it.
show() {
	echo "+ $*"
	"$@"
}

# sources PATTERN... lists the files that a commit of the whole work tree would hold.
sources() {
	git ls-files --cached --others --exclude-standard --deduplicate -- "$@" |
		while read -r file; do [[ ! -e $file ]] || echo "$file"; done
}

# public_packages lists the packages that users can import.
public_packages() {
	go list -f '{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}' ./... |
		grep -Ev "/internal(/|$)|^$module/(fuzz|examples)(/|$)"
}

# need PACKAGE:PROOF... installs each Debian package whose proof, a command or
# an absolute path, is absent.
need() {
	local pair proof missing=()
	for pair; do
		proof=${pair#*:}
		[[ $proof == /* && -e $proof ]] || command -v "$proof" >/dev/null || missing+=("${pair%%:*}")
	done
	((${#missing[@]})) || return 0
	((EUID == 0)) || fail "install these Debian packages, or their equivalents: ${missing[*]}"
	apt_get update
	apt_get install --no-install-recommends "${missing[@]}" >/dev/null
}

# apt_get takes turns, since checks may run side by side and apt would refuse the second.
apt_get() {
	mkdir -p "$cache"
	DEBIAN_FRONTEND=noninteractive flock "$cache/apt.lock" apt-get -qq "$@"
}

# go_tool NAME PACKAGE VERSION prints the path of that version of a Go command,
# and builds it into the cache unless it is installed already.
go_tool() {
	local name=$1 package=$2 version=$3 path
	local own=$cache/$name-$version
	for path in "$own/$name" "$(command -v "$name")" "$(go env GOPATH)/bin/$name"; do
		if [[ -x $path && $(go version -m "$path" 2>/dev/null) == *$'\t'"$version"$'\t'* ]]; then
			echo "$path"
			return
		fi
	done
	GOBIN=$own go install "$package@$version" >&2 && echo "$own/$name"
}
