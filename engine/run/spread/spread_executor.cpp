#include "run/spread/spread_executor.h"

namespace correq {
namespace {

const Poll& poll_of(const Poll* poll) {
  static const Poll kNever = never_stop;
  return poll != nullptr ? *poll : kNever;
}

class SpreadExecutor final : public Executor {
 public:
  SpreadExecutor(std::shared_ptr<Crew> crew, Index number, const CompiledGame& trunk,
                 ExecutorSettings settings, Workers& workers)
      : crew_(std::move(crew)), number_(number) {
    settings.crossing = [this](const AnyPass& pass, std::vector<Parcel> down) {
      return cross(pass, std::move(down));
    };
    trunk_ = Executor::make(trunk, settings, workers);
    crew_->ask_all(make_order(number, settings), settings.poll);
  }

  ~SpreadExecutor() override {
    try {
      crew_->ask_all(EditOrder{number_, EditOrder::Action::kDestroy});
    } catch (const std::exception&) {
      // The ranks have gone on to another game, or will drop this one then.
      return;
    }
  }

  Totals run(const Pass& pass) override { return trunk_->run(pass); }
  AnchoredTotals run_anchored(const AnchoredPass& pass) override { return trunk_->run_anchored(pass); }
  Parcel run_branches(const AnyPass& /*pass*/, const Parcel& /*down*/) override {
    throw std::logic_error("a trunk is no branch");
  }

  void read(Field field, Index shard_class, Index instance, std::span<double> values) const override {
    trunk_->read(field, shard_class, instance, values);
  }
  void write(Field field, Index shard_class, Index instance, std::span<const double> values) override {
    trunk_->write(field, shard_class, instance, values);
  }

  void clear(Field field) override {
    trunk_->clear(field);
    crew_->ask_all(EditOrder{number_, EditOrder::Action::kClear, field});
  }

  void drop(Field field) override {
    trunk_->drop(field);
    crew_->ask_all(EditOrder{number_, EditOrder::Action::kDrop, field});
  }

  void hand_over(Field from, Field to) override {
    trunk_->hand_over(from, to);
    crew_->ask_all(EditOrder{number_, EditOrder::Action::kHandOver, from, to});
  }

  void copy(Field from, Executor& other, Field to) const override {
    const auto& target = dynamic_cast<const SpreadExecutor&>(other);
    trunk_->copy(from, *target.trunk_, to);
    crew_->ask_all(EditOrder{number_, EditOrder::Action::kCopy, from, to, target.number_});
  }

  void rescale(const Scaling& scaling) override {
    trunk_->rescale(scaling);
    crew_->ask_all(EditOrder{.executor = number_, .action = EditOrder::Action::kRescale, .scaling = scaling});
  }

  FarJudge far_judge(std::array<Field, 2> sources) const override {
    return [this, sources](const JudgingOrder& order,
                           const std::map<std::uint64_t, std::vector<double>>& inherited) {
      std::vector<JudgeOrder> orders(crew_->ranks(), {number_, order, sources, {}});
      for (const auto& [address, values] : inherited)
        orders[StubAddress::of(address).rank].inherited.push_back(values);
      auto replies =
          crew_->ask_each([&](int rank) { return std::move(orders[rank]); }, poll_of(order.pass.poll));
      std::map<std::uint64_t, SubtreeVerdict> verdicts;
      for (Index rank = 0; rank < replies.size(); ++rank) {
        for (Index link = 0; link < replies[rank].size(); ++link)
          verdicts[StubAddress{rank, link}.key()] = std::move(replies[rank][link]);
      }
      return verdicts;
    };
  }

  std::vector<std::array<double, 2>> time(const Pass& pass) override { return trunk_->time(pass); }
  const Schedule& schedule() const override { return trunk_->schedule(); }
  const char* target() const override { return trunk_->target(); }

 private:
  std::vector<Parcel> cross(const AnyPass& pass, std::vector<Parcel> down) {
    down.resize(crew_->ranks());
    return crew_->ask_each(
        [&](int rank) {
          return PassOrder{number_, pass, std::move(down[rank])};
        },
        poll_of(std::visit([](const auto& chosen) { return chosen.poll; }, pass)));
  }

  std::shared_ptr<Crew> crew_;
  Index number_;
  std::unique_ptr<Executor> trunk_;
};

}  // namespace

MakeOrder make_order(Index number, const ExecutorSettings& settings) {
  return {number, settings.doubles, settings.fields, settings.vector_bytes,
          settings.scaling.value_or(Scaling())};
}

std::unique_ptr<Executor> make_spread_executor(std::shared_ptr<Crew> crew, Index number,
                                               const CompiledGame& trunk, const ExecutorSettings& settings,
                                               Workers& workers) {
  ExecutorSettings scaled = settings;
  // A rank alone may not have the extreme payoffs.
  if (!scaled.scaling) scaled.scaling = Scaling::centered(trunk);
  return std::make_unique<SpreadExecutor>(std::move(crew), number, trunk, std::move(scaled), workers);
}

}  // namespace correq
