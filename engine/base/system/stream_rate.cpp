#include "base/system/stream_rate.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

#include "base/system/page_buffer.h"
#include "base/system/stopwatch.h"

namespace correq {

double stream_rate(Workers& workers, const Poll& poll) {
  // Four at a time outrun any memory.
  using Floats = float __attribute__((vector_size(16)));
  constexpr std::size_t kCount = kBytesToStream / 2 / sizeof(Floats);
  constexpr std::size_t kChunk = kCount / 256;
  const PageBuffer first(kCount * sizeof(Floats));
  const PageBuffer second(kCount * sizeof(Floats));
  auto* const a = reinterpret_cast<Floats*>(first.data());
  auto* const b = reinterpret_cast<Floats*>(second.data());
  const auto seconds_for = [&](const auto& work) {
    poll();
    const Stopwatch watch;
    const auto work_on_chunk = [&](std::size_t start) {
      for (std::size_t i = start; i < start + kChunk; ++i) work(i);
    };
    workers.execute(
        [&] { tbb::parallel_for(std::size_t{0}, kCount, kChunk, work_on_chunk, tbb::static_partitioner()); });
    return watch.seconds();
  };
  seconds_for([=](std::size_t i) { a[i] = b[i] = Floats{1, 1, 1, 1}; });
  // The best of several, so that a busy machine cannot flatter what is measured against it.
  double least = HUGE_VAL;
  for (int round = 0; round < 12; ++round)
    least = std::min(least, seconds_for([=](std::size_t i) { a[i] += 0.5F * b[i]; }));
  return 1.5 * kBytesToStream / least;
}

}  // namespace correq
