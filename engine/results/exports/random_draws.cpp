#include "results/exports/random_draws.h"

#include <ostream>

#include "correq/errors.h"

namespace correq {
namespace {

// SplitMix64. The standard library's distributions differ from one platform to the next.
std::uint64_t next_bits(std::uint64_t& state) {
  std::uint64_t bits = state += 0x9E3779B97F4A7C15ULL;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9ULL;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBULL;
  return bits ^ (bits >> 31U);
}

// Uniform in [0, 1).
double next_fraction(std::uint64_t& state) { return static_cast<double>(next_bits(state) >> 11U) * 0x1p-53; }

// Scrambled twice, so that neighbouring seeds and numbers share no stretch of the stream.
std::uint64_t stream_start(std::uint64_t seed, std::uint64_t number) {
  std::uint64_t state = next_bits(seed) + number;
  return next_bits(state);
}

}  // namespace

RandomDraw::RandomDraw(std::uint64_t seed, std::uint64_t number) : state_(stream_start(seed, number)) {}

Index RandomDraw::choose(std::span<const double> probabilities) {
  const double target = next_fraction(state_);
  // If rounding leaves the total short of the target, the last possible position takes the rest.
  Index chosen = 0;
  double total = 0;
  for (Index at = 0; at < probabilities.size() && total <= target; ++at) {
    if (probabilities[at] > 0) chosen = at;
    total += probabilities[at];
  }
  return chosen;
}

void write_draws(std::ostream& out, std::uint64_t count,
                 const std::function<Mixture::Profile(std::uint64_t)>& draw, const Poll& poll) {
  if (count == 0) throw InputError("a sample needs a count of at least 1");
  MixtureWriter writer(out);
  for (std::uint64_t number = 0; number < count && out; ++number) {
    poll();
    Mixture::Profile profile = draw(number);
    profile.probability = 1 / static_cast<double>(count);
    writer.add(profile);
  }
  writer.finish();
}

}  // namespace correq
