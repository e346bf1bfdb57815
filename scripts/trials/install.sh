#!/usr/bin/env bash
# Tries the ways to install correq for C++ and the shell, outside the checkout, and solves a game with each.
# Usage: scripts/trials/install.sh [prefix] [deb] [fetch]; by default all three. The last builds HEAD afresh.
# shellcheck source=scripts/trials/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
install_packages git jq
# shellcheck disable=SC2119
prepare

# use_prefix PREFIX: runs the command, and builds and runs the example, from an installed tree.
use_prefix() {
  expect "The command" "$("$1/bin/correq" solve "$1/share/correq/configs/goofspiel3.yaml" -q --json | jq -r .status)" \
    converged
  [[ -x $1/share/correq/slurm/sweep.sh ]] || fail "The Slurm script is missing."
  cp -r "$root/examples/cpp" "$1-example"
  cmake -S "$1-example" -B "$1-example/build" -G Ninja -DCMAKE_PREFIX_PATH="$1" --log-level=WARNING
  grep -q "^correq_DIR:PATH=$1/" "$1-example/build/CMakeCache.txt" || fail "Another correq was found."
  cmake --build "$1-example/build"
  expect "The example" "$("$1-example/build/chicken")" "payoffs 5.25 and 5.25"
}

try_prefix() {
  step "cmake --install, to a prefix that is then moved"
  "$root/scripts/build.sh" correq_cli correq_library
  cmake --install "$root/build" --prefix "$work/installed"
  mv installed moved
  use_prefix "$work/moved"
}

try_deb() {
  step "The Debian package, unpacked; container.sh installs it on a minimal system"
  "$root/scripts/package.sh" "$work"
  dpkg-deb --field ./*.deb Package Version Depends
  apt-get install --simulate ./*.deb
  dpkg-deb --extract ./*.deb unpacked
  grep -q '^======== libcli11' unpacked/usr/share/doc/correq/THIRD_PARTY_NOTICES.txt || fail "The notices lack CLI11."
  use_prefix "$work/unpacked/usr"
}

try_fetch() {
  step "FetchContent, with the command's and the tests' packages hidden"
  mkdir parent
  cp -r "$root/examples/cpp" parent/example
  cat >parent/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.22)
project(parent LANGUAGES CXX)
include(FetchContent)
FetchContent_Declare(correq GIT_REPOSITORY "file://$root" GIT_TAG $(git -C "$root" rev-parse HEAD))
FetchContent_MakeAvailable(correq)
add_subdirectory(example)
END
  cmake -S parent -B fetched -G Ninja --log-level=WARNING --no-warn-unused-cli -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
    -DCMAKE_BUILD_TYPE= -DCMAKE_CXX_FLAGS= -DCMAKE_DISABLE_FIND_PACKAGE_{CLI11,spdlog,GTest,benchmark}=ON
  grep -qx 'CMAKE_BUILD_TYPE:STRING=' fetched/CMakeCache.txt || fail "The parent's build type was changed."
  if grep jemalloc_ fetched/CMakeCache.txt; then fail "jemalloc was looked for."; fi
  expect "Units outside the library" \
    "$(jq '[.[].file | select(test("/(tests|bench|engine/front/cli)/"))] | length' fetched/compile_commands.json)" 0
  expect "The parent's flags" \
    "$(jq -r '.[] | select(.file | endswith("chicken.cpp")) | .command | [scan(" -[DOWfm]\\S*")] | length' \
      fetched/compile_commands.json)" 0
  cmake --build fetched --parallel "$(nproc)"
  expect "The example" "$(fetched/example/chicken)" "payoffs 5.25 and 5.25"
}

(($#)) || set -- prefix deb fetch
install_by "$@"
