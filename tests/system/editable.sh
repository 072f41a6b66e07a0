#!/usr/bin/env bash
# An editable installation of the Python package imports, and finds its library.
# usage: editable.sh FOLDER; where its environment is kept, and the wheel has left its objects
folder=$(realpath "$1")/editable
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

[[ -d $folder ]] || /usr/bin/python3 -m venv "$folder"
export PATH=$folder/bin:$PATH
pip install --quiet numpy meson-python ninja
pip install --quiet --no-build-isolation -e "$source_root" --config-settings=build-dir="$folder/../objects" \
    --config-settings=setup-args=-Dcuda=disabled
python -c 'import hpcsim; assert hpcsim.dgemm([[6.0]], [[7.0]]) == 42'
