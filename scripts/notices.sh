#!/usr/bin/env bash
# Prints the licence notices of other projects' code in a package: of the headers that were compiled in the
# given build folder, and of any further files, such as the libraries that the package carries.
# Usage: scripts/notices.sh BUILD_FOLDER [FILE...]
set -euo pipefail
build=$1
shift

# One header of each library in cmake/Dependencies.cmake that has code in its headers.
headers='/(task_arena\.h|fmt/format\.h|yaml-cpp/parser\.h|nlohmann/json\.hpp|hwy/highway\.h|xxhash\.h|gmpxx\.h|'
headers+='ClpSimplex\.hpp|CbcModel\.hpp|OsiSolverInterface\.hpp|CoinPackedMatrix\.hpp|spdlog/logger\.h|CLI/CLI\.hpp)$'

# Prints a line for each licence file of the package that owns the file: that package, a tab, and the path.
find_notices() {
  local file prefix record package
  file=$(realpath "$1")
  prefix=$file
  while [[ -n $prefix && ! -d $prefix/conda-meta ]]; do prefix=${prefix%/*}; done
  if [[ -n $prefix ]]; then
    record=$(grep -lF "\"${file#"$prefix"/}\"" "$prefix"/conda-meta/*.json | head -1)
    find "$(sed -n 's/.*"extracted_package_dir": "\(.*\)".*/\1/p' "$record")/info/licenses" -type f \
      -printf "$(basename "$record" .json)\t%p\n"
  elif package=$(dpkg-query --search "$file" 2>/dev/null || dpkg-query --search "${file#/usr}" 2>/dev/null); then
    package=${package%%[:,]*}
    printf '%s\t%s\n' "$package" "/usr/share/doc/$package/copyright"
  elif package=$(rpm --query --file "$file" 2>/dev/null); then
    rpm --query --licensefiles "$package" | sed "s/^/$package\t/"
  fi
}

ninja=$(sed -n 's/^CMAKE_MAKE_PROGRAM:[A-Z]*=//p' "$build/CMakeCache.txt")
# pip may have fetched a Ninja for the build alone.
[[ -x $ninja ]] || ninja=ninja
mapfile -t compiled < <("$ninja" -C "$build" -t deps | awk '/^ +\// { print $1 }' | grep -E "$headers" | sort -u)
((${#compiled[@]})) || { echo "$build holds no build by Ninja." >&2 && exit 1; }

notices=()
for file in "${compiled[@]}" "$@"; do
  mapfile -t found < <(find_notices "$file")
  ((${#found[@]})) || echo "No package manager knows the licence of $file; add it before you pass this on." >&2
  notices+=("${found[@]}")
done

echo "This package holds code of the projects below, each under its own terms."
cited=()
while IFS=$'\t' read -r package path; do
  [[ -f $path ]] || { echo "The licence of $package is not at $path; add it before you pass this on." >&2 && continue; }
  printf '\n======== %s ========\n\n' "$package"
  cat "$path"
  mapfile -t -O "${#cited[@]}" cited < <(grep -oE '/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]' "$path")
done < <(printf '%s\n' "${notices[@]}" | sort -u)

# Debian's notices only point to the usual licences.
for path in $(printf '%s\n' "${cited[@]}" | sort -u); do
  [[ -f $path ]] || continue
  printf '\n======== %s ========\n\n' "$path"
  cat "$path"
done
