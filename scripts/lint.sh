#!/usr/bin/env bash
# Runs the formatters in check mode, and the linters. Any finding fails.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=scripts/venv.sh
source scripts/venv.sh
prepare tests benchmarks python mpi
install_packages "${LINT_PACKAGES[@]}"

files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

files '*.cpp' '*.h' | xargs -0 clang-format --dry-run --Werror
files '*.sh' .ci/run | xargs -0 shellcheck --external-sources

install_python_packages "${PYTHON_PACKAGES[@]}" "${PYTHON_TEST_PACKAGES[@]}" "${PYTHON_LINT_PACKAGES[@]}"
"$VENV/bin/ruff" format --check --quiet
"$VENV/bin/ruff" check --quiet
"$VENV/bin/mypy" --no-error-summary

# Two types of one name in different folders would link without a word, and then share each other's code.
git ls-files -- 'engine/*.h' ':!*-inl.h' ':!engine/front/python' ':!engine/front/mpi' | sed 's/.*/#include "&"/' |
  c++ -std=c++20 -fsyntax-only -I. -Iengine -isystem /usr/include/coin -x c++ -

# Each folder is checked as one unit, so that the libraries' headers are parsed once for each.
cmake --preset lint --log-level=WARNING -DCORREQ_BUILD_MPI=ON -DCORREQ_BUILD_PYTHON=ON \
  -DPython_EXECUTABLE="$VENV/bin/python" >/dev/null
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build-lint/compile_commands.json |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build-lint --quiet --extra-arg=-DHWY_COMPILE_ONLY_STATIC \
    2> >(grep -v 'warnings\? generated' >&2)
echo "The linters found nothing."
