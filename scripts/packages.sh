#!/usr/bin/env bash
# Sourced by the other scripts: the packages that the project needs, and how to get them from apt or conda-forge.
# All of it talks on standard error alone.
# shellcheck disable=SC2034

CHECKOUT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)

# From Debian or Ubuntu. environment.yml lists the same from conda-forge.
BUILD_PACKAGES=(
  g++ cmake ninja-build pkgconf
  libtbb-dev libjemalloc-dev libhwy-dev libxxhash-dev coinor-libclp-dev zlib1g-dev libgmp-dev
  libutf8proc-dev coinor-libcbc-dev
  libfmt-dev libspdlog-dev libyaml-cpp-dev libcli11-dev nlohmann-json3-dev
)
TEST_PACKAGES=(libgtest-dev libgmock-dev)
BENCHMARK_PACKAGES=(libbenchmark-dev)
MPI_PACKAGES=(libopenmpi-dev openmpi-bin)
INTERPRETER_PACKAGES=(python3-dev python3-venv)
DEB_PACKAGES=(dpkg-dev file)
LINT_PACKAGES=(git clang-format clang-tidy shellcheck)

# From PyPI; see venv.sh.
PYTHON_PACKAGES=('nanobind>=2.5' 'numpy>=1.24' 'tqdm>=4.60' 'matplotlib>=3.7')
PYTHON_TEST_PACKAGES=('pytest>=8' 'open-spiel>=1.5' highspy cvxpy ecos networkx pandas)
PYTHON_LINT_PACKAGES=('ruff>=0.8' 'mypy>=1.13' types-tqdm)
PYTHON_GAMBIT_PACKAGES=('pygambit>=16.7,<17')
PYTHON_WHEEL_PACKAGES=(auditwheel patchelf wheel)

ENVIRONMENT=$CHECKOUT/build/conda

if [[ ! ${CORREQ_PACKAGES:-} =~ ^(apt|conda|none|)$ ]]; then
  echo "CORREQ_PACKAGES is '$CORREQ_PACKAGES', but must be apt, conda or none." >&2
  exit 2
fi

has_command() { type -P "$1" >/dev/null; }

is_debian() { has_command dpkg-query && has_command apt-get; }

# Without being told to, it asks for a password only where an administrator is there to type it.
may_use_apt() {
  [[ ${CORREQ_PACKAGES:-apt} == apt ]] && is_debian || return 1
  [[ $(id -u) != 0 ]] || return 0
  has_command sudo || return 1
  [[ -n ${CORREQ_PACKAGES:-} ]] || sudo -n true 2>/dev/null ||
    { [[ -t 2 && " $(id -Gn) " =~ \ (sudo|admin|wheel)\  ]]; }
}

# Prints those of the given Debian packages that are not installed.
absent_packages() {
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || echo "$package"
  done
}

apt_install() {
  local as_root=()
  [[ $(id -u) == 0 ]] || as_root=(sudo)
  echo "Installing missing packages${as_root[*]:+ with sudo}: $*"
  "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
} >&2

# For tools that only apt provides. A command of a package's name stands in for it.
install_packages() {
  local package wanted=() missing
  for package in "$@"; do has_command "$package" || wanted+=("$package"); done
  ((${#wanted[@]})) || return 0
  if ! is_debian; then
    echo "Not a Debian system; assuming that the equivalents of these are installed: ${wanted[*]}" >&2
    return
  fi
  mapfile -t missing < <(absent_packages "${wanted[@]}")
  ((${#missing[@]})) || return 0
  if ! may_use_apt; then
    echo "Missing packages. As root, run: apt-get install ${missing[*]}" >&2
    return 1
  fi
  apt_install "${missing[@]}"
}

# Prints the first of micromamba, mamba and conda. Their shell hooks may set a variable in place of the PATH.
find_conda() {
  local name
  for name in micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}"; do type -P "$name" && return; done
}

# Makes $ENVIRONMENT, unless it was completed from today's environment.yml.
make_environment() {
  local conda file=$CHECKOUT/environment.yml
  [[ ! -f $ENVIRONMENT/environment.yml || $(<"$ENVIRONMENT/environment.yml") != "$(<"$file")" ]] || return 0
  conda=$(find_conda) || return 1
  echo "Installing a compiler and the libraries into $ENVIRONMENT, with $conda."
  rm -rf "$ENVIRONMENT"
  CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true "$conda" env create --prefix "$ENVIRONMENT" --file "$file" &&
    cp "$file" "$ENVIRONMENT/"
} >&2

# For what few need.
add_to_environment() {
  echo "Adding to $ENVIRONMENT: $*"
  "$(find_conda)" install --yes --prefix "$ENVIRONMENT" --override-channels --channel conda-forge "$@"
} >&2

# Has this shell build with $ENVIRONMENT, and with nothing of a loaded module or another environment.
enter_environment() {
  unset CC CFLAGS CPPFLAGS CXXFLAGS LDFLAGS CPATH CPLUS_INCLUDE_PATH LIBRARY_PATH PKG_CONFIG_PATH CMAKE_ARGS \
    CONDA_PREFIX PYTHONHOME
  export PATH=$ENVIRONMENT/bin:$PATH CXX=$ENVIRONMENT/bin/g++ CMAKE_PREFIX_PATH=$ENVIRONMENT
}
