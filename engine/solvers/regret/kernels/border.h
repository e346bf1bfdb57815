#pragma once

#include <cstring>
#include <stdexcept>

#include "solvers/regret/kernels/crossing.h"
#include "solvers/regret/kernels/shared_frames.h"

namespace correq {

/// The links at the cut: from a trunk to its stubs, or from a gateway to one rank's branches. On both sides,
/// what goes down is in the parent's frame and what comes up in its mailbox, as for any other link. So the
/// sums keep their order.
template <class Real>
class Border {
 public:
  explicit Border(const SharedFrames<Real>& frames) : frames_(frames) {
    for (const Task& task : frames.schedule.tasks) {
      const Batch& batch = frames.schedule.batches[task.batch];
      const Shape& shape = frames.game.classes[batch.shard_class].shape;
      for (Index link = 0; link < task.mailboxes.size(); ++link) {
        const ShardClass& child = frames.game.classes[shape.links[link].child];
        if (shape.is_gateway) gates_.push_back({{0, link}, &task, link, 0});
        for (Index lane = 0; child.shape.stub && lane < batch.lanes; ++lane) {
          const Index instance = shape.links[link].first_instance + batch.first_instance + lane;
          gates_.push_back({StubAddress::of(child.keys[0][instance]), &task, link, lane});
        }
      }
    }
    std::ranges::sort(gates_, {}, [](const Gate& gate) { return gate.address.key(); });
  }

  bool exists() const { return !gates_.empty(); }

  enum class Way : std::uint8_t { kDown, kUp };

  /// For a gateway, all is in the first parcel.
  std::vector<Parcel> pack(const AnyPass& pass, Way way) const {
    std::vector<Parcel> parcels(exists() ? gates_.back().address.rank + 1 : 1);
    for_each_number(pass, way, [&](Index rank, const Real& number) {
      parcels[rank].append(reinterpret_cast<const char*>(&number), sizeof number);
    });
    return parcels;
  }

  void unpack(const AnyPass& pass, Way way, std::span<const Parcel> parcels) const {
    std::vector<std::size_t> taken(parcels.size());
    for_each_number(pass, way, [&](Index rank, Real& number) {
      if (rank >= parcels.size() || parcels[rank].size() - taken[rank] < sizeof number)
        throw std::logic_error("a parcel is too short for its subtrees");
      std::memcpy(&number, parcels[rank].data() + taken[rank], sizeof number);
      taken[rank] += sizeof number;
    });
  }

 private:
  struct Gate {
    StubAddress address;
    const Task* task = nullptr;
    Index link = 0;
    Index lane = 0;
  };

  template <class Visit>
  void for_each_number(const AnyPass& any, Way way, const Visit& visit) const {
    for (const Gate& gate : gates_) {
      const std::size_t width = frames_.width_of(*gate.task);
      const auto at = [&](Real* array, std::size_t position) {
        visit(gate.address.rank, array[position * width + gate.lane]);
      };
      const auto listed = [&](Real* array, std::span<const Index> positions) {
        for (const Index position : positions) at(array, position);
      };
      const auto first = [&](Real* array, std::size_t count) {
        for (std::size_t position = 0; position < count; ++position) at(array, position);
      };
      std::visit(
          [&](const auto& pass) { way == Way::kDown ? down(pass, gate, listed) : up(pass, gate, first); },
          any);
    }
  }

  const Routine::Ports& ports_of(const Gate& gate) const {
    return frames_.routine_of(*gate.task).ports[gate.link];
  }

  template <class Visit>
  void down(const Pass& pass, const Gate& gate, const Visit& visit) const {
    if (pass.kind == Pass::Kind::kGains) visit(frames_.frame(*gate.task).entries, ports_of(gate).entries);
    if (pass.kind == Pass::Kind::kGradient) visit(frames_.frame(*gate.task).cells, ports_of(gate).cells);
  }

  template <class Visit>
  void up(const Pass& pass, const Gate& gate, const Visit& visit) const {
    const Frame<Real> box = frames_.mailbox(*gate.task, gate.link);
    if (pass.kind == Pass::Kind::kGradient) return visit(box.entries, ports_of(gate).entries.size());
    visit(box.summary, kSummarySize);
    if (pass.kind == Pass::Kind::kSimplex) return;
    for (Real* const cells : {box.cells, box.best_cells}) visit(cells, ports_of(gate).cells.size());
  }

  template <class Visit>
  void down(const AnchoredPass& pass, const Gate& gate, const Visit& visit) const {
    const Traffic traffic = traffic_of(pass.kind);
    const Planes<Real> frame = frames_.planes(*gate.task);
    for (std::size_t plane = 0; plane < traffic.entries_down; ++plane)
      visit(frame.entries(plane), ports_of(gate).entries);
    for (std::size_t plane = 0; plane < traffic.cells_down; ++plane)
      visit(frame.cells(plane), ports_of(gate).cells);
  }

  template <class Visit>
  void up(const AnchoredPass& pass, const Gate& gate, const Visit& visit) const {
    const Traffic traffic = traffic_of(pass.kind);
    const Planes<Real> box = frames_.mailbox_planes(*gate.task, gate.link);
    visit(box.tallies, traffic.tallies);
    for (std::size_t i = 0; i < traffic.entries_up; ++i)
      visit(box.entries(traffic.entries_down + i), box.entry_count);
    for (std::size_t i = 0; i < traffic.cells_up; ++i)
      visit(box.cells(traffic.cells_down + i), box.cell_count);
  }

  SharedFrames<Real> frames_;
  // By address.
  std::vector<Gate> gates_;
};

}  // namespace correq
