#include "results/exports/peeling.h"

#include <algorithm>
#include <optional>

#include "base/numbers.h"
#include "compile/shards/flat_game.h"
#include "results/exports/pure_choices.h"
#include "results/exports/shard_tapes.h"

namespace correq {
namespace {

// Whole numbers keep each split's outputs summing exactly to its source, however much is peeled off. So a
// split with mass always has an output to give it to, and each profile empties one for good.
using Mass = std::uint64_t;
constexpr Mass kWholeMass = Mass{1} << 60U;
constexpr auto kLeastMass = static_cast<Mass>(kLeastProfileProbability * static_cast<double>(kWholeMass));

[[noreturn]] void refuse_mixture(const std::string& cause) {
  throw LimitError("the mixture is too large to list: " + cause +
                   "; `sample` draws profiles from the same plan at any size");
}

std::uint64_t count_flat_entries(const CompiledGame& game) {
  const std::vector<OwnTape> tapes = list_own_tapes(game);
  std::uint64_t entries = 1;
  for (std::size_t i = 0; i < tapes.size(); ++i) {
    for (const Operation& operation : tapes[i].operations) {
      entries += std::uint64_t{operation.output_count()} * game.classes[i].instances;
    }
  }
  return entries;
}

std::vector<Mass> distribute_mass(const Tape& tape, std::vector<double> weights) {
  std::vector<Mass> masses(tape.entry_count());
  masses[0] = kWholeMass;
  for (const Operation& operation : tape.operations) {
    Mass mass = 0;
    for (const Index input : tape.inputs(operation)) mass += masses[input];
    const std::span shares = std::span(weights).subspan(operation.output, operation.output_count());
    normalize(shares);
    // The largest output absorbs the rounding.
    const auto largest = static_cast<Index>(std::ranges::max_element(shares) - shares.begin());
    Mass rest = mass;
    for (Index action = 0; action < shares.size(); ++action) {
      if (action == largest) continue;
      const Mass part = std::min(rest, static_cast<Mass>(shares[action] * static_cast<double>(mass)));
      masses[operation.output + action] = part;
      rest -= part;
    }
    masses[operation.output + largest] = rest;
  }
  return masses;
}

class Peeler {
 public:
  Peeler(const FlatGame& flat, std::vector<double> weights, const Poll& poll)
      : form_(flat.form),
        poll_(poll),
        walk_(flat.tape, flat.tape.operations),
        masses_(distribute_mass(flat.tape, std::move(weights))) {}

  // Calls `visit(mass, moves)` for each vertex, also for those that are too light to keep.
  template <class Visit>
  void peel(const Visit& visit) const {
    std::vector<Mass> left = masses_;
    std::vector<Index> entries;
    std::vector<Move> moves;
    while (left[0] >= kLeastMass) {
      poll_();
      entries.assign(1, 0);
      moves.clear();
      Mass mass = left[0];
      walk_.spread(entries, [&](const Operation& split) {
        const std::span outputs = std::span(left).subspan(split.output, split.arity);
        const auto action = static_cast<Index>(std::ranges::max_element(outputs) - outputs.begin());
        mass = std::min(mass, outputs[action]);
        moves.push_back({split.player, form_.players[split.player].infosets[split.infoset].first + action});
        return action;
      });
      if (mass == 0) throw std::logic_error("a vertex of the tape has an entry above 1");
      for (const Index entry : entries) left[entry] -= mass;
      visit(mass, moves);
    }
  }

 private:
  struct Move {
    int player = 0;
    Index sequence = 0;
  };

  const SequenceForm& form_;
  const Poll& poll_;
  PureWalk walk_;
  std::vector<Mass> masses_;
};

}  // namespace

void for_each_profile(const Game& game, const CompiledGame& compiled, const Plan& plan,
                      const std::function<void(Mixture::Profile)>& visit, const Poll& poll,
                      const MixtureLimits& limits) {
  const auto weights_on = [&](const FlatGame& flat) { return flat.weights_of(compiled, plan); };
  peel_profiles(game, compiled, weights_on, visit, poll, limits);
}

void peel_profiles(const Game& game, const CompiledGame& compiled,
                   const std::function<std::vector<double>(const FlatGame&)>& weights_on,
                   const std::function<void(Mixture::Profile)>& visit, const Poll& poll,
                   const MixtureLimits& limits) {
  if (const std::uint64_t entries = count_flat_entries(compiled); entries > limits.entries) {
    refuse_mixture("the tape has " + with_commas(entries) + " entries, and the limit is " +
                   with_commas(limits.entries));
  }
  const FlatGame flat = flatten(compiled, poll);
  const Peeler peeler(flat, weights_on(flat), poll);

  // Peeling twice costs less than keeping the profiles until their number and total are known.
  ProfileBuilder builder(game, compiled.form);
  const auto recommend = [&](const auto& moves) {
    for (const auto [player, sequence] : moves) builder.recommend(player, sequence);
  };
  Mass kept = 0;
  std::uint64_t choices = 0;
  peeler.peel([&](Mass mass, const auto& moves) {
    if (mass >= kLeastMass) kept += mass;
    recommend(moves);
    choices += builder.discard();
    if (choices > limits.choices) {
      refuse_mixture("its profiles hold over " + with_commas(limits.choices) + " actions in all");
    }
  });
  peeler.peel([&](Mass mass, const auto& moves) {
    if (mass < kLeastMass) return;
    recommend(moves);
    visit(builder.finish(static_cast<double>(mass) / static_cast<double>(kept)));
  });
}

Mixture make_mixture(const Game& game, const CompiledGame& compiled, const Plan& plan, const Poll& poll,
                     const MixtureLimits& limits) {
  Mixture mixture;
  const auto keep = [&](Mixture::Profile profile) { mixture.profiles.push_back(std::move(profile)); };
  for_each_profile(game, compiled, plan, keep, poll, limits);
  return mixture;
}

void write_mixture(std::ostream& out, const Game& game, const CompiledGame& compiled, const Plan& plan,
                   const Poll& poll, const MixtureLimits& limits) {
  std::optional<MixtureWriter> writer;
  const auto write = [&](const Mixture::Profile& profile) {
    if (!writer) writer.emplace(out);
    writer->add(profile);
  };
  for_each_profile(game, compiled, plan, write, poll, limits);
  if (writer) writer->finish();
}

}  // namespace correq
