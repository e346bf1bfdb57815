#pragma once

#include <cstddef>
#include <functional>

namespace correq {

/// Calls `body(begin, end)` on the calling arena's threads, for ranges that cover the numbers below `count`.
/// It either does all its work or throws, whereas a nested tbb::parallel_for returns half done when some
/// other task of an outer loop has thrown.
void parallel_ranges(std::size_t count, const std::function<void(std::size_t begin, std::size_t end)>& body);

/// The same with `body(number)`.
template <class Number, class Body>
void parallel_for(Number first, Number last, const Body& body) {
  if (last <= first) return;
  parallel_ranges(last - first, [first, &body](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) body(static_cast<Number>(first + i));
  });
}

/// The time that all steps take, and that of the longest chain of steps that wait for one another.
struct Parallelism {
  double work = 0;
  double critical_path = 0;
};

/// Runs `work` with these loops on the calling thread, and times each of their items by the clock.
Parallelism time_loops(const std::function<void()>& work, const std::function<double()>& clock);

}  // namespace correq
