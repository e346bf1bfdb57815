#!/usr/bin/env bash
# Sourced by the other scripts: configures build/ with what is installed, else with apt's packages, else in an
# environment from conda-forge. See docs/guide/installing.md.
# shellcheck source=scripts/packages.sh
source "$(dirname "${BASH_SOURCE[0]}")/packages.sh"
# shellcheck source=scripts/lock.sh
source "$CHECKOUT/scripts/lock.sh"

BUILD=$CHECKOUT/build
BUILD_LOCK=$BUILD/.turn
CACHE=$BUILD/CMakeCache.txt

# cached NAME prints a variable of CMake's.
cached() { sed -n "s/^$1:[A-Z]*=//p" "$CACHE" 2>/dev/null; }

builds_in_environment() { [[ $(cached CMAKE_COMMAND) == "$ENVIRONMENT"/* ]]; }

# A Python must be able to make a virtual environment, and to have a module compiled for it.
find_python() {
  local python
  for python in $(type -aP python3 | tr ' ' '?'); do
    "$python" -c 'import ensurepip, os, sys, sysconfig
sys.exit(sys.version_info < (3, 10) or not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' \
      2>/dev/null && echo "$python" && return
  done
  return 1
}

# Prints the tools that are missing, of those that CMake cannot name.
missing_tools() {
  local version
  version=$(cmake --version 2>/dev/null) || true
  [[ $version =~ ([0-9]+)\.([0-9]+) ]] && ((BASH_REMATCH[1] * 100 + BASH_REMATCH[2] >= 322)) ||
    echo "  CMake 3.22 or later (apt: cmake, conda: cmake)"
  has_command ninja || has_command make || echo "  Ninja or Make (apt: ninja-build, conda: ninja)"
  [[ -n ${CXX:-} ]] || has_command c++ || has_command g++ || has_command clang++ ||
    echo "  g++ 11 or Clang 14, or later (apt: g++, conda: gxx)"
}

forget_configuration() { rm -rf "$CACHE" "$BUILD"/{CMakeFiles,build.ninja,Makefile,.prepared}; }

# Runs CMake for the given parts, and leaves a working configuration as it was if that fails.
run_cmake() {
  local part options=(-S "$CHECKOUT" -B "$BUILD" --log-level=WARNING)
  for part in "$@"; do [[ $part != @(tests|benchmarks|mpi) ]] || options+=("-DCORREQ_BUILD_${part^^}=ON"); done
  if [[ -f $CACHE ]]; then
    cp "$CACHE" "$CACHE.before"
    "$(cached CMAKE_COMMAND)" "${options[@]}" && rm "$CACHE.before" && return
    mv "$CACHE.before" "$CACHE"
  else
    has_command ninja || options+=(-G 'Unix Makefiles')
    cmake --preset quick "${options[@]}" && return
    forget_configuration
  fi
  return 1
}

# Returns 1 if something is missing, which $lacking then names. Any other failure ends the script.
try_configuring() {
  local output
  lacking=$(
    [[ -f $CACHE ]] || missing_tools
    [[ " $* " != *" python "* || -x $BUILD/venv/bin/python ]] || find_python >/dev/null ||
      echo "  Python 3.10 or later, with venv and its headers (apt: ${INTERPRETER_PACKAGES[*]}, conda: python)"
  )
  if [[ -n $lacking ]]; then
    lacking=$'correq needs:\n'$lacking
    return 1
  fi
  output=$(run_cmake "$@" 2>&1) && return
  if [[ $output == *"correq needs"* ]]; then
    lacking=$(sed -n '/correq needs/,/^Call Stack/{/^Call Stack\|^$/!s/^  //p}' <<<"$output")
  elif [[ $output == *@(not able to compile a simple test|CMAKE_CXX_COMPILER)* ]]; then
    lacking=$output$'\ncorreq needs a C++ compiler that works.'
  else
    echo "$output"
    exit 1
  fi
  return 1
}

try_apt() {
  local wanted=("${BUILD_PACKAGES[@]}") missing
  [[ " $* " != *" tests "* ]] || wanted+=("${TEST_PACKAGES[@]}")
  [[ " $* " != *" benchmarks "* ]] || wanted+=("${BENCHMARK_PACKAGES[@]}")
  [[ " $* " != *" python "* ]] || wanted+=("${INTERPRETER_PACKAGES[@]}")
  [[ " $* " != *" mpi "* ]] || wanted+=("${MPI_PACKAGES[@]}")
  may_use_apt || return 1
  mapfile -t missing < <(absent_packages "${wanted[@]}")
  ((${#missing[@]})) && apt_install "${missing[@]}" && try_configuring "$@"
}

# Dates cannot tell what other libraries have outdated, since packages keep those of their files.
start_again() {
  forget_configuration
  rm -rf "$BUILD"/{engine,tests,bench,python,venv,peers} "$CHECKOUT"/build-{wheel,lint,sanitize}
}

try_environment() {
  local before
  before=$(cat "$ENVIRONMENT/environment.yml" 2>/dev/null) || true
  if [[ -n $lacking ]] && find_conda >/dev/null; then echo "$lacking" && lacking=''; fi
  make_environment || return 1
  if ! builds_in_environment || [[ $before != "$(<"$CHECKOUT/environment.yml")" ]]; then start_again; fi
  enter_environment
  # A cluster's own MPI, which knows its network, comes first.
  try_configuring "$@" || { [[ $lacking == *"Open MPI"* ]] && add_to_environment openmpi && try_configuring "$@"; }
}

explain_failure() {
  local conda
  [[ -z $lacking ]] || echo "$lacking"
  if [[ ${CORREQ_PACKAGES:-} == apt ]] && ! may_use_apt; then
    echo "CORREQ_PACKAGES=apt needs Debian or Ubuntu, and root or sudo."
  fi
  if [[ ${CORREQ_PACKAGES:-conda} != conda ]]; then
    echo "Install these, or unset CORREQ_PACKAGES, which is $CORREQ_PACKAGES, to have the scripts look for a way."
  elif conda=$(find_conda); then
    echo "Could not build with an environment that $conda makes from environment.yml."
  else
    echo "Put micromamba, mamba or conda on the PATH, and this script installs all that it needs, without root."
    echo "micromamba is a single file: https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html"
    [[ -z $lacking ]] || echo "Or load the modules that provide these, or ask an administrator for the packages."
  fi
}

configure() {
  local lacking='' choice=${CORREQ_PACKAGES:-} part stamps=() is_current=yes sum
  # A checkout that was moved or copied, or whose CMake is gone, cannot use its old configuration.
  if [[ -f $CACHE ]] && ! [[ $(cached CMAKE_CACHEFILE_DIR) -ef $BUILD && -x $(cached CMAKE_COMMAND) ]]; then
    start_again && rm -rf "$ENVIRONMENT"
  fi
  if builds_in_environment; then
    if [[ $choice == apt ]]; then start_again; else enter_environment; fi
    choice=${choice:-conda}
  elif [[ $choice == conda ]]; then
    is_current=''
  fi
  sum=$(cd "$CHECKOUT" && cat cmake/Dependencies.cmake environment.yml | cksum)
  for part in command "$@"; do
    stamps+=("$sum $part")
    grep -qsxF "$sum $part" "$BUILD/.prepared" || is_current=''
  done
  [[ -z $is_current || ! -f $CACHE ]] || return 0
  [[ -f $CACHE ]] || forget_configuration

  case $choice in
    none) try_configuring "$@" ;;
    apt) try_configuring "$@" || try_apt "$@" ;;
    conda) try_environment "$@" ;;
    *) try_configuring "$@" || try_apt "$@" || try_environment "$@" ;;
  esac || { explain_failure && return 1; }
  printf '%s\n' "${stamps[@]}" >>"$BUILD/.prepared"
} >&2

# prepare [tests] [benchmarks] [python] [mpi]: configures build/ for the command and these parts, and has this shell use
# the same tools.
prepare() {
  with_lock "$BUILD_LOCK" configure "$@" || exit 1
  if builds_in_environment; then enter_environment; fi
  CMAKE_BIN=$(dirname "$(cached CMAKE_COMMAND)")
}

# build_targets TARGET..., after prepare.
build_targets() {
  with_lock "$BUILD_LOCK" "$CMAKE_BIN/cmake" --build "$BUILD" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" \
    --target "$@" | { grep --line-buffered -Ev '^ninja: no work to do|^\[.*\] (Built target|Noting the commit)' || true; } >&2
}
