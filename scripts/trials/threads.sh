#!/usr/bin/env bash
# Runs the threaded tests under ThreadSanitizer, after showing that it finds a planted race. The sanitizer cannot
# see the synchronisation inside Debian's oneTBB, so this builds that too, from Debian's source.
# Usage: scripts/trials/threads.sh [FOLDER OF tests/]... JOBS sets the number of compilers. The builds stay in
# build-threads/.
# shellcheck source=scripts/trials/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
install_packages "${BUILD_PACKAGES[@]}" dpkg-dev
folders=("$@")
((${#folders[@]})) || folders=(system shards kernels regret lottery checkpoint methods run spread)
build=$root/build-threads
jobs=${JOBS:-$(nproc)}
flags=(-O1 -g1 -fsanitize=thread -Wno-tsan)
export TSAN_OPTIONS="halt_on_error=1 exitcode=66"

# With apt's lists of sources kept here, so that the machine's stay as they are.
fetch_tbb() {
  find_mirror
  mkdir -p apt/lists/partial
  echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" >apt/sources.list
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$work/apt/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$work/apt/lists" -o "Dir::Cache=$work/apt")
  "${apt[@]}" update
  "${apt[@]}" source onetbb
}

if [[ ! -d $build/tbb/lib ]]; then
  step "Building oneTBB with the sanitizer"
  fetch_tbb
  cmake -S onetbb-*/ -B tbb -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_CXX_FLAGS_RELEASE="${flags[*]}" -DTBB_SANITIZE=thread -DTBB_TEST=OFF -DTBB_STRICT=OFF \
    -DTBBMALLOC_BUILD=OFF -DTBB_ENABLE_IPO=OFF -DTBB_DISABLE_HWLOC_AUTOMATIC_SEARCH=ON \
    -DCMAKE_INSTALL_PREFIX="$build/tbb" -DCMAKE_INSTALL_LIBDIR=lib
  cmake --build tbb -j "$jobs" --target install | tail -n 1
  # oneTBB would load the system's allocator for its tasks, whose reuse of memory the sanitizer cannot see.
  c++ -shared -x c++ /dev/null -o "$build/tbb/lib/libtbbmalloc.so.2"
fi
export LD_LIBRARY_PATH=$build/tbb/lib

step "Planting a race"
cat >race.cpp <<'END'
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <thread>

int main(int count, char**) {
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, 4);
  static int cells[64];
  const auto add = [&](int i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    ++cells[count > 1 ? 0 : i];
  };
  tbb::task_arena(4).execute([&] {
    for (int round = 0; round < 3; ++round) tbb::parallel_for(0, 64, add);
  });
  return cells[0] == 0;
}
END
c++ -std=c++20 "${flags[@]}" -I"$build/tbb/include" race.cpp -L"$build/tbb/lib" -ltbb -o race
./race || fail "The sanitizer reports a race in a loop that has none."
./race on-one-cell 2>race.txt && fail "The sanitizer missed the planted race."
grep 'SUMMARY: ThreadSanitizer: data race' race.txt || fail "The planted race failed in another way."

step "Building the tests"
cmake -S "$root" -B "$build/correq" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
  -DCMAKE_CXX_FLAGS_RELEASE="${flags[*]}" -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 \
  -DCORREQ_BUILD_TESTS=ON -DTBB_DIR="$build/tbb/lib/cmake/TBB"
cmake --build "$build/correq" -j "$jobs" --target "${folders[@]/%/_test}" | tail -n 1

for folder in "${folders[@]}"; do
  step "Testing $folder"
  "$build/correq/tests/$folder/${folder}_test" --gtest_brief=1 --gtest_filter='-*Slow*'
done
