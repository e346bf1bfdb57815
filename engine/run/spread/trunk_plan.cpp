#include "run/spread/trunk_plan.h"

#include "base/parallel_for.h"
#include "run/spread/stubs.h"

namespace correq {
namespace {

// For each subgame's cost, which is taken to go with its leaves.
constexpr int kPlaysForCost = 256;

}  // namespace

TrunkPlan::TrunkPlan(const Game& game, int ranks, const CompileSettings& settings)
    : game_(game), settings_(settings), compiler_(game, settings) {
  owners_ = balance(ranks, [&](std::size_t part) { return split(part); });
}

std::vector<Load> TrunkPlan::split(std::size_t part) {
  const SubgameAddress address = parts_[part].address;
  const auto [weighed, is_new] = weighed_.try_emplace(parts_[part].likeness);
  if (is_new) weighed->second = weigh_children(address);
  const std::vector<Load>& loads = weighed->second;
  parts_[part].first_child = parts_.size();
  parts_[part].children = loads.size();
  for (Index child = 0; child < loads.size(); ++child)
    parts_.emplace_back(Part{address, loads[child].kind}).address.push_back(child);
  return loads;
}

std::vector<Load> TrunkPlan::weigh_children(const SubgameAddress& address) const {
  const PublicSubgame subgame = compiler_.find(address);
  // The children of a smaller one would be too small to cut off.
  const auto fewest_leaves = static_cast<double>(4 * settings_.shard_leaves);
  if (!address.empty() && reach_for(game_, subgame, fewest_leaves) == Reach::kLeaves) return {};
  const std::vector<PublicSubgame> children = compiler_.open(subgame, Reach::kNextPublicStates).children;
  std::vector<Load> loads(children.size());
  parallel_for(std::size_t{0}, loads.size(), [&](std::size_t i) {
    loads[i] = {estimate_subgame_leaves(game_, children[i], kPlaysForCost), children[i].likeness};
  });
  return loads;
}

std::vector<SubgameAddress> TrunkPlan::subgames_of(int rank) const {
  std::vector<SubgameAddress> subgames;
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    if (owners_[part] == rank) subgames.push_back(parts_[part].address);
  }
  return subgames;
}

CompiledGame TrunkPlan::make_trunk(std::vector<BranchReport> reports, Concept solution_concept) {
  StubTable table;
  std::vector<Fragment> fragments(parts_.size());
  for (int rank = 0; rank < std::ssize(reports); ++rank) {
    compiler_.add_outcomes(reports[rank].outcomes);
    const std::vector<std::shared_ptr<const Stub>> stubs = table.add(reports[rank]);
    auto rest = reports[rank].fragments.begin();
    StubAddress address{static_cast<Index>(rank), 0};
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      if (owners_[part] != rank) continue;
      fragments[part].open = std::move(rest->open);
      for (auto& [set, inherited] : rest++->closed) {
        const InternedShape& shape = compiler_.shapes().intern(stubs[address.link]);
        fragments[part].closed.push_back(
            {set, {&shape, std::move(inherited)}, {Slab{{}, {{{address.key()}, {}}}}}});
        ++address.link;
      }
    }
  }
  ClosedShards root = std::move(close(0, whole_game(game_), fragments).closed.front());
  CompiledGame trunk = compiler_.finish(*root.top.shape, std::move(root.contents), solution_concept);
  check_first_keys(trunk, reports);
  return trunk;
}

Fragment TrunkPlan::close(std::size_t index, const PublicSubgame& subgame, std::vector<Fragment>& fragments) {
  if (owners_[index] != kInTrunk) return std::move(fragments[index]);
  const Part& part = parts_[index];
  const Opening opening = compiler_.open(subgame, Reach::kNextPublicStates);
  if (opening.children.size() != part.children) reject_public_shape(game_, subgame);
  std::vector<Fragment> children(part.children);
  parallel_for(std::size_t{0}, children.size(), [&](std::size_t i) {
    children[i] = close(part.first_child + i, opening.children[i], fragments);
  });
  using enum Surroundings::Top;
  return compiler_.close_alone(merge_fragments(opening, std::move(children)),
                               index == 0 ? kAsWholeGame : kKeep);
}

void TrunkPlan::check_first_keys(const CompiledGame& trunk, const std::vector<BranchReport>& reports) const {
  Contents all;
  for (const BranchReport& report : reports) all.push_back({{}, report.first_keys});
  for (const ShardClass& shard_class : trunk.classes) {
    if (!shard_class.shape.stub) all.push_back({{}, shard_class.keys});
  }
  compiler_.check_keys(all);
}

}  // namespace correq
