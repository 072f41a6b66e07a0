#!/usr/bin/env bash
# A program that is linked statically finds the plugin beside it, however it is started.
# usage: on_path.sh TEST_NO_DEVICE PLUGIN
program=$(realpath "$1") plugin=$(realpath "$2")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/../system/common.sh"

mkdir bin
cp "$program" "$plugin" bin
PATH=$PWD/bin:$PATH LD_LIBRARY_PATH='' STAND_IN_DEVICE=none EXPECT_REASON='no CUDA device' test_no_device
