#!/usr/bin/env bash
# Sourced by the other scripts: the Debian packages that the project needs, and how to install them.
# shellcheck disable=SC2034

BUILD_PACKAGES=(
  g++ cmake ninja-build pkgconf
  libtbb-dev libjemalloc-dev libhwy-dev libxxhash-dev coinor-libclp-dev
  libfmt-dev libspdlog-dev libyaml-cpp-dev libcli11-dev nlohmann-json3-dev
  libgtest-dev libgmock-dev libbenchmark-dev
)
DEB_PACKAGES=(dpkg-dev file)
LINT_PACKAGES=(git clang-format clang-tidy shellcheck)

# Installs those of the given packages that are missing. Talks on standard error alone.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "Not a Debian system; assuming that the equivalents of these are installed: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Missing packages, and no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing missing packages${as_root[*]:+ with sudo}: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
