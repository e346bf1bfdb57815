#!/usr/bin/env bash
# Installs the Python package into fresh environments, and solves a game with each.
# Usage: scripts/trials/python.sh [wheel] [missing] [git]. The last two take the checkout's latest commit.
# shellcheck source=scripts/trials/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
install_packages git jq
# pip gets the shell as it is: with a conda environment, activate that first.
(prepare python)
python=$(find_python) || fail "No Python with its headers is on the PATH."
unset PYTHONPATH CORREQ_PYTHON
export PIP_DISABLE_PIP_VERSION_CHECK=1

# install_and_solve ENVIRONMENT REQUIREMENT
install_and_solve() {
  local bin=$work/$1/bin code=0
  "$python" -m venv "$1"
  "$bin/pip" install --quiet "$2"
  expect "Best welfare, from Python" "$("$bin/python" -c 'import correq
print(round(correq.solve("sheriff", objective="welfare", method="lp").objective, 4))')" 9.0777
  "$bin/correq" solve sheriff --objective welfare --method regret --max-iterations 5 --out "$1-run" -q || code=$?
  expect "Exit code at a limit" "$code" 3
  "$bin/correq" resume "$1-run" --max-iterations none --tolerance 1e-3 -q >/dev/null
  expect "Status, from the command" "$(result status "$1-run")" converged

  code=0
  "$bin/correq" report "$1-run" || code=$?
  expect "Exit code of a report without matplotlib" "$code" 1
  "$bin/pip" install --quiet matplotlib
  grep -q 'The run converged' "$("$bin/correq" report "$1-run")" || fail "The report lacks the status."
}

try_wheel() {
  step "A wheel"
  "$root/scripts/wheel.sh" "$work/dist"
  install_and_solve wheel dist/correq-*.whl
  local package=(wheel/lib/python*/site-packages/correq) outside name
  [[ -f ${package[0]}/py.typed && -f ${package[0]}/_engine.pyi ]] || fail "The wheel lacks its types."
  [[ $(cached CORREQ_OWN_STANDARD_LIBRARY) != ON ]] || return 0
  compgen -G 'dist/*manylinux*' || fail "The wheel is not portable."
  for name in libgmp coinor-libclp coinor-libcbc libtbb nlohmann nanobind /usr/share/common-licenses/LGPL; do
    grep -q "^======== $name" "${package[0]}"-*.dist-info/licenses/THIRD_PARTY_NOTICES.txt || fail "The notices lack $name."
  done
  # Every manylinux system has these.
  outside=$(ldd "${package[0]}"/_engine*.so "${package[0]}/_bin/correq" | grep '=>' | grep -v "=> $work/" |
    grep -Ev '^\s*lib(c|m|pthread|z|gcc_s|stdc\+\+)\.so' || true)
  [[ -z $outside ]] || fail "The wheel needs libraries that it does not carry: $outside"
}

try_missing() {
  step "A source build without oneTBB"
  "$python" -m venv missing
  if CMAKE_ARGS=-DCMAKE_DISABLE_FIND_PACKAGE_TBB=ON missing/bin/pip install "git+file://$root" &>missing.log; then
    fail "The build succeeded."
  fi
  grep libtbb-dev missing.log || fail "The build did not name the package."
}

try_git() {
  step "A git URL"
  install_and_solve git "git+file://$root"
}

(($#)) || set -- wheel missing git
install_by "$@"
