// What the first rank tells each rank to do with its branches, and the replies.
#pragma once

#include "compile/shards/shard_tree.h"
#include "games/forms/public_subgame.h"
#include "run/checkpoint/stored_tree.h"
#include "run/spread/wire.h"
#include "solvers/regret/kernels/crossing.h"

namespace correq {

struct DropOrder {};

/// Drops any earlier game too.
struct StartOrder {
  std::string game;
  Concept solution_concept = Concept::kEfce;
  std::optional<PlayerValues> weights;
  std::optional<int> threads;
  std::optional<std::uint64_t> memory_limit;
  /// The run folder, which the rank must see; or empty.
  std::string folder;
};

struct CompileOrder {
  std::vector<SubgameAddress> subgames;
  Surroundings::Top top = Surroundings::Top::kKeep;
};

struct RestoreOrder {
  std::string checkpoint;
  std::uint64_t fingerprint = 0;
  std::vector<StoredShard> tops;
};

/// The reply to those two.
struct BranchReport {
  /// As in ClosedShards.
  struct Closed {
    Index set = 0;
    std::array<std::vector<Index>, 2> inherited;
  };
  struct Rest {
    SubgameForm open;
    std::vector<Closed> closed;
  };

  /// The distinct stubs, and the one of each link of the gateway.
  std::vector<Stub> stubs;
  std::vector<Index> stub_of;
  std::uint64_t judging_bytes = 0;
  /// After compiling: a fragment for each subgame, whose closed shards are those links in turn.
  std::vector<Rest> fragments;
  std::vector<Outcome> outcomes;
  /// The keys of the sets whose parent sequences lie above the cut.
  std::array<std::vector<std::uint64_t>, 2> first_keys;
};

/// Executors have numbers, since one may be copied into the next.
struct MakeOrder {
  Index executor = 0;
  bool doubles = false;
  FieldSet fields;
  std::size_t vector_bytes = 0;
  Scaling scaling;
};

/// Replies with what making it would take.
struct SizeOrder {
  MakeOrder make;
};

/// Replies whether there is room. With a task, it is refused instead.
struct RoomOrder {
  double bytes = 0;
  std::string task;
};

struct EditOrder {
  enum class Action : std::uint8_t { kClear, kDrop, kHandOver, kCopy, kRescale, kDestroy };

  Index executor = 0;
  Action action = Action::kClear;
  Field from = Field::kRegrets;
  Field to = Field::kRegrets;
  Index other_executor = 0;
  Scaling scaling{};
};

struct PassOrder {
  Index executor = 0;
  AnyPass pass;
  Parcel down;
};

struct JudgeOrder {
  Index executor = 0;
  JudgingOrder order;
  std::array<Field, 2> sources{};
  std::vector<std::vector<double>> inherited;
};

struct SaveOrder {
  Index executor = 0;
  std::string checkpoint;
  std::uint64_t fingerprint = 0;
  std::uint64_t parts = 0;
  bool doubles = false;
  std::vector<Field> fields;
  Field plan = Field::kRegrets;
};

struct LoadOrder {
  Index executor = 0;
};

/// Replies with the rank's peak memory.
struct PeakOrder {};

struct QuitOrder {
  int exit_code = 0;
};

/// The reply where there is nothing to say.
struct Done {};

using AnyOrder =
    std::variant<DropOrder, StartOrder, CompileOrder, RestoreOrder, MakeOrder, SizeOrder, RoomOrder,
                 EditOrder, PassOrder, JudgeOrder, SaveOrder, LoadOrder, PeakOrder, QuitOrder>;

// clang-format off
template <> inline constexpr int kWireMembers<Treeplex> = 2;
template <> inline constexpr int kWireMembers<SequenceForm> = 4;
template <> inline constexpr int kWireMembers<SubgameForm> = 3;
template <> inline constexpr int kWireMembers<Stub> = 7;
template <> inline constexpr int kWireMembers<SubtreeVerdict> = 2;
template <> inline constexpr int kWireMembers<StartOrder> = 6;
template <> inline constexpr int kWireMembers<CompileOrder> = 2;
template <> inline constexpr int kWireMembers<RestoreOrder> = 3;
template <> inline constexpr int kWireMembers<BranchReport::Closed> = 2;
template <> inline constexpr int kWireMembers<BranchReport::Rest> = 2;
template <> inline constexpr int kWireMembers<BranchReport> = 6;
template <> inline constexpr int kWireMembers<RoomOrder> = 2;
template <> inline constexpr int kWireMembers<PassOrder> = 3;
template <> inline constexpr int kWireMembers<JudgeOrder> = 4;
template <> inline constexpr int kWireMembers<SaveOrder> = 7;
// clang-format on

}  // namespace correq
