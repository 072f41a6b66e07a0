# shellcheck shell=bash
# What the system tests share. They run in a scratch folder, and exit with 77 if they cannot run.
set -euo pipefail

source_root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
export source_root
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "failed at line $LINENO: $BASH_COMMAND" >&2' ERR
set -E
cd "$scratch"

need() {
    for program; do
        command -v "$program" >/dev/null || { echo "$program is not installed"; exit 77; }
    done
}

# usage: fails STATUS WORDS COMMAND...; the words must be on standard error
fails() {
    local status=0
    "${@:3}" 2>errors || status=$?
    [[ $status == "$1" ]] && grep -qF -- "$2" errors && return
    echo "${*:3}: status $status, and: $(cat errors)" >&2
    return 1
}

# usage: says PATTERN COMMAND...
says() {
    "${@:2}" >said
    grep -qE -- "$1" said || { cat said; return 1; }
}

# usage: code_of LANGUAGE PAGE; prints the page's blocks of code in that language
code_of() {
    awk -v opening="\`\`\`$1" '$0 == "```" { inside = 0 } inside; $0 == opening { inside = 1 }' "$2"
}
