// Defines the game of Chicken, and finds the correlated equilibrium that is best for both drivers together.
#include <correq/solve.h>

#include <array>
#include <cstdio>
#include <exception>
#include <memory>
#include <vector>

namespace {

// A driver's payoff, by their own action and the other's. Action 0 swerves, and action 1 drives on.
constexpr std::array<std::array<double, 2>, 2> kPayoff{{{6, 2}, {7, 0}}};

class ChickenCursor : public correq::Cursor {
 public:
  correq::Node node() const override {
    // Each driver has one information set, so the second does not see what the first chose.
    if (moves_.size() < 2) return correq::Node::decision(static_cast<int>(moves_.size()), 0, 2);
    return correq::Node::end(kPayoff[moves_[0]][moves_[1]], kPayoff[moves_[1]][moves_[0]]);
  }
  void play(int action) override { moves_.push_back(action); }
  void undo() override { moves_.pop_back(); }

 private:
  std::vector<int> moves_;
};

class Chicken : public correq::Game {
 public:
  std::unique_ptr<correq::Cursor> start() const override { return std::make_unique<ChickenCursor>(); }
};

}  // namespace

int main() {
  try {
    correq::Options options;
    options.objective = {1, 1};
    const correq::Result result = correq::solve(Chicken(), options);
    std::printf("payoffs %.2f and %.2f\n", result.payoffs[0], result.payoffs[1]);
    return result.status == correq::Status::kConverged ? 0 : 3;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
