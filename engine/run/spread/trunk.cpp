#include "run/spread/trunk.h"

#include "run/spread/balance.h"
#include "run/spread/stubs.h"
#include "run/spread/trunk_plan.h"

namespace correq {
namespace {

std::vector<std::uint64_t> judging_bytes_of(const std::vector<BranchReport>& reports) {
  std::vector<std::uint64_t> bytes(reports.size());
  std::ranges::transform(reports, bytes.begin(), &BranchReport::judging_bytes);
  return bytes;
}

}  // namespace

Trunk compile_trunk(Crew& crew, const Game& game, Concept solution_concept, const CompileSettings& settings) {
  // The ranks first take it that the largest shards of their subgames are cut off, which saves a level of the
  // trunk.
  for (Surroundings::Top top = Surroundings::Top::kCutIfLarge;; top = Surroundings::Top::kKeep) {
    TrunkPlan plan(game, crew.ranks(), settings);
    std::vector<BranchReport> reports = crew.ask_each(
        [&](int rank) {
          return CompileOrder{plan.subgames_of(rank), top};
        },
        settings.poll);
    std::vector<std::uint64_t> judging_bytes = judging_bytes_of(reports);
    try {
      return {plan.make_trunk(std::move(reports), solution_concept), std::move(judging_bytes)};
    } catch (const NeedsWholeGame&) {
      if (top == Surroundings::Top::kKeep) throw;
    }
  }
}

Trunk restore_trunk(Crew& crew, const std::filesystem::path& checkpoint, std::uint64_t fingerprint,
                    Concept solution_concept, const CompileSettings& settings) {
  StoredTree tree(checkpoint, fingerprint);
  std::vector<StoredShard> parts{tree.root()};
  const std::vector<int> owners = balance(crew.ranks(), [&](std::size_t part) {
    std::vector<Load> loads;
    for (const StoredShard child : tree.children(parts[part])) {
      parts.push_back(child);
      loads.push_back({static_cast<double>(tree.cost(child)), pack(child.part, child.shard_class)});
    }
    return loads;
  });
  std::vector<RestoreOrder> orders(crew.ranks(), {absolute(checkpoint), fingerprint, {}});
  for (std::size_t part = 0; part < parts.size(); ++part) {
    if (owners[part] != kInTrunk) orders[owners[part]].tops.push_back(parts[part]);
  }
  const std::vector<BranchReport> reports =
      crew.ask_each([&](int rank) { return orders[rank]; }, settings.poll);
  StubTable table;
  std::map<StoredShard, StoredTree::StandIn> stand_ins;
  for (Index rank = 0; rank < reports.size(); ++rank) {
    const std::vector<std::shared_ptr<const Stub>> stubs = table.add(reports[rank]);
    for (Index link = 0; link < stubs.size(); ++link)
      stand_ins[orders[rank].tops[link]] = {stubs[link], {rank, link}};
  }
  return {tree.restore(solution_concept, settings, stand_ins), judging_bytes_of(reports)};
}

}  // namespace correq
