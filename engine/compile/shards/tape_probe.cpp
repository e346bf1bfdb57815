#include "compile/shards/tape_probe.h"

#include <random>

#include "base/pacing.h"

namespace correq {
namespace {

constexpr std::uint64_t kPrime = (std::uint64_t{1} << 61U) - 1;

std::uint64_t add_modulo(std::uint64_t a, std::uint64_t b) {
  return a + b >= kPrime ? a + b - kPrime : a + b;
}

std::uint64_t multiply_modulo(std::uint64_t a, std::uint64_t b) {
  const __uint128_t product = static_cast<__uint128_t>(a) * b;
  return add_modulo(static_cast<std::uint64_t>(product) & kPrime, static_cast<std::uint64_t>(product >> 61U));
}

}  // namespace

TapeProbe::TapeProbe(const Treeplexes& players) : players_(players) {
  std::mt19937_64 random(1);
  for (int player = 0; player < 2; ++player) {
    shares_[player].assign(players[player].sequence_count(), 1);
    reach_[player].assign(players[player].sequence_count(), 1);
    for (const Infoset& set : players[player].infosets) {
      std::uint64_t rest = 1;
      for (Index sequence = set.first; sequence < set.first + set.actions; ++sequence) {
        const std::uint64_t share = sequence + 1 == set.first + set.actions ? rest : random() % kPrime;
        rest = add_modulo(rest, kPrime - share);
        shares_[player][sequence] = share;
        reach_[player][sequence] = multiply_modulo(reach_[player][set.parent], share);
      }
    }
  }
}

std::uint64_t TapeProbe::probability(SequencePair pair) const {
  return multiply_modulo(reach_[0][pair[0]], reach_[1][pair[1]]);
}

std::vector<std::uint64_t> TapeProbe::run(const Tape& tape, const Poll& poll) const {
  Pacer pacer(poll);
  std::vector<std::uint64_t> values(tape.entry_count(), 1);
  for (const Operation& operation : tape.operations) {
    pacer.advance(operation.arity);
    std::uint64_t mass = 0;
    for (const Index input : tape.inputs(operation)) mass = add_modulo(mass, values[input]);
    values[operation.output] = mass;
    if (!operation.is_split()) continue;
    const Index first = players_[operation.player].infosets[operation.infoset].first;
    for (Index action = 0; action < operation.arity; ++action) {
      values[operation.output + action] = multiply_modulo(mass, shares_[operation.player][first + action]);
    }
  }
  return values;
}

}  // namespace correq
