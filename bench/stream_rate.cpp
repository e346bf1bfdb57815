#include "stream_rate.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <chrono>
#include <map>

#include "base/system/page_buffer.h"
#include "base/system/workers.h"

namespace correq {
namespace {

constexpr std::size_t kElements = 64'000'000;
constexpr std::size_t kChunk = 250'000;

#if defined(__x86_64__)
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
void add_scaled(float* __restrict a, const float* __restrict b) {
  for (std::size_t i = 0; i < kChunk; ++i) a[i] += 0.5F * b[i];
}

double measure_stream(int threads) {
  const PageBuffer first(kElements * sizeof(float));
  const PageBuffer second(kElements * sizeof(float));
  auto* const a = reinterpret_cast<float*>(first.data());
  auto* const b = reinterpret_cast<float*>(second.data());
  Workers workers(threads);
  const auto seconds_for = [&](const auto& work) {
    const auto start = std::chrono::steady_clock::now();
    workers.execute(
        [&] { tbb::parallel_for(std::size_t{0}, kElements, kChunk, work, tbb::static_partitioner()); });
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  seconds_for([&](std::size_t i) {
    std::fill_n(a + i, kChunk, 1);
    std::fill_n(b + i, kChunk, 2);
  });
  // The best of several, so that a busy machine cannot flatter what is measured against it.
  double least = 1e9;
  for (int i = 0; i < 20; ++i)
    least = std::min(least, seconds_for([&](std::size_t at) { add_scaled(a + at, b + at); }));
  return 12.0 * kElements / least;
}

}  // namespace

double stream_rate(int threads) {
  static std::map<int, double> rates;
  if (!rates.contains(threads)) rates[threads] = measure_stream(threads);
  return rates[threads];
}

}  // namespace correq
