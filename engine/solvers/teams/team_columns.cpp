#include "solvers/teams/team_columns.h"

namespace correq {
namespace {

// An integer program that runs out of work begins again.
constexpr Work kFirstAllowance = 4 * kSecondOfWork;
constexpr double kGrowthOfAllowances = 3;

// Of the range: what makes a reply worth adding, and how far a row may be off.
constexpr double kLeastPromiseOfAReply = 1e-10;
constexpr double kResolutionOfRows = 1e-10;
// A tolerance of fewer resolutions than this needs the program solved in fractions.
constexpr double kSafeResolutions = 1000;
constexpr std::uint64_t kBytesOfAFraction = 400;

// Payoffs lie between -1 and 1.
constexpr Interval kAnyValue{-2, 2};

constexpr std::size_t kMostRepliesOfARound = 8;

// Many, unless one alone takes long.
int starts_of_a_round(const GameForm& side) {
  return static_cast<int>(std::clamp<std::size_t>(2'000'000 / side.leaf_sequences.size(), 8, 64));
}

}  // namespace

TeamColumns::TeamColumns(const TeamGame& game)
    : game_(game),
      primal_(game.sides[0].is_single() && !game.sides[1].is_single() ? 1 : 0),
      limit_(game.first_limit),
      replies_{JointReplies(game.sides[0].form), JointReplies(game.sides[1].form)},
      allowance_(kFirstAllowance),
      next_proof_(kFirstAllowance) {
  build_program();
}

// Row 0 makes the columns' weights a distribution, and column 0 is the value. Against a single player, that
// is at most what the empty sequence is worth, and each set has a column that is at most what any of its
// actions is.
void TeamColumns::build_program() {
  simplex_ = {};
  simplex_.add_row({}, {1, 1});
  if (has_pool(1 - primal_)) {
    simplex_.append({{}, kAnyValue, 1});
  } else {
    const PlayerTree& tree = game_.sides[1 - primal_].form.players[0];
    for (Index sequence = 0; sequence < tree.sequence_count(); ++sequence) simplex_.add_row({});
    simplex_.append({{{1 + kEmptySequence, 1}}, kAnyValue, 1});
    for (const Infoset& set : tree.infosets) {
      std::vector<Coefficient> entries{{1 + set.parent, -1}};
      for (Index action = 0; action < set.actions; ++action) entries.push_back({1 + set.first + action, 1});
      simplex_.append({std::move(entries), kAnyValue, 0});
    }
  }
  std::array<std::vector<Profile>, 2> pools = std::exchange(pools_, {});
  for (int side = 0; side < 2; ++side) {
    for (Profile& profile : pools[side]) add(side, std::move(profile));
  }
}

void TeamColumns::add(int side, Profile profile) {
  std::vector<double> payoffs = replies_[side].reaches(profile);
  for (Index leaf = 0; leaf < game_.leaf_count(); ++leaf)
    payoffs[leaf] *= game_.clipped_worth(primal_, leaf, limit_) / game_.unit(limit_);
  const int other = 1 - side;
  std::vector<double> entries(side == primal_ ? simplex_.row_count() : simplex_.column_count());
  entries[0] = 1;
  if (has_pool(other)) {
    for (std::size_t place = 0; place < pools_[other].size(); ++place) {
      const std::vector<double> reaches = replies_[other].reaches(pools_[other][place]);
      entries[1 + place] = -std::inner_product(payoffs.begin(), payoffs.end(), reaches.begin(), 0.0);
    }
    work_ += 6.0 * game_.leaf_count() * static_cast<double>(pools_[other].size());
  } else {
    for (Index leaf = 0; leaf < game_.leaf_count(); ++leaf)
      entries[1 + game_.sides[other].form.leaf_sequences[leaf]] -= payoffs[leaf];
  }
  side == primal_ ? simplex_.add_column(entries, 0) : simplex_.add_row(entries);
  has_new_rows_ = has_new_rows_ || side != primal_;
  work_ += 8.0 * game_.leaf_count();
  pools_[side].push_back(std::move(profile));
}

Lottery TeamColumns::lottery_of(int side, const Weights& weights) const {
  std::vector<double> shares = side == primal_ ? weights.of_columns : weights.of_rows;
  if (!has_pool(side)) return {{{1, {strategy_of(game_.sides[side].form.players[0], shares)}}}};
  normalize(shares);
  Lottery lottery;
  for (std::size_t place = 0; place < shares.size(); ++place) {
    if (shares[place] > 0) lottery.profiles.push_back({shares[place], pools_[side][place]});
  }
  return lottery;
}

std::vector<double> TeamColumns::reaches_of(int side, const Lottery& lottery) const {
  std::vector<double> total(game_.leaf_count());
  for (const auto& [probability, strategies] : lottery.profiles) {
    const std::vector<double> own = replies_[side].reaches(strategies);
    for (Index leaf = 0; leaf < game_.leaf_count(); ++leaf) total[leaf] += probability * own[leaf];
  }
  return total;
}

SideLottery TeamColumns::to_side_lottery(int side, const Lottery& lottery, const Tapes& tapes) const {
  if (has_pool(side)) return {part_of_profiles(game_.sides[side].form, lottery)};
  return {live_part(tapes[side]->tape, lottery.profiles[0].strategies[0], 0, tapes[side]->leaf_entries)};
}

std::array<std::optional<SideLottery>, 2> TeamColumns::advance(const Tapes& tapes, const TeamAnswer& known,
                                                               double tolerance, const Poll& poll,
                                                               const Admit& admit) {
  has_ended_ = false;
  for (int side = 0; side < 2; ++side) {
    if (has_pool(side) && pools_[side].empty()) add(side, first_strategies(game_.sides[side].form));
  }
  // Clp holds the coefficients by rows and by columns, and their factors.
  admit(64 * simplex_.coefficient_count() + 64 * std::uint64_t{game_.leaf_count()});
  using enum SimplexSettings::Algorithm;
  if (!simplex_.improve(has_new_rows_ ? kDual : kPrimal, kResolutionOfRows, work_)) return {};
  has_new_rows_ = false;
  Round round;
  reply_to(rough_weights(simplex_, pools_[primal_].size()), tapes, known, tolerance, poll, admit, round);
  // A best lottery may risk a far payoff less often than Clp can tell from never.
  if (round.finds_nothing() && round.secured(1, known) - round.secured(0, known) > tolerance &&
      tolerance < kSafeResolutions * kResolutionOfRows * game_.unit(limit_)) {
    admit(kBytesOfAFraction * simplex_.coefficient_count());
    if (const auto weights = exact_weights(simplex_, pools_[primal_].size(), poll, round.work))
      reply_to(*weights, tapes, known, tolerance, poll, admit, round);
  }

  const bool is_due = work_ >= next_proof_;
  const bool has_grown = !round.fresh[0].empty() || !round.fresh[1].empty();
  for (int side = 0; side < 2; ++side) {
    for (const Profile& profile : round.fresh[side]) add(side, profile);
  }
  ++rounds_;
  work_ += round.work;
  if (is_due) next_proof_ = 2 * work_;
  if (!has_grown && !round.is_complete) allowance_ *= kGrowthOfAllowances;
  if (!round.finds_nothing()) return std::move(round.better);
  has_ended_ = !game_.clips(limit_);
  if (!has_ended_) {
    limit_ = TeamGame::widened(limit_);
    build_program();
  }
  return std::move(round.better);
}

void TeamColumns::reply_to(const Weights& weights, const Tapes& tapes, const TeamAnswer& known,
                           double tolerance, const Poll& poll, const Admit& admit, Round& round) {
  const std::array lotteries{lottery_of(0, weights), lottery_of(1, weights)};
  const std::array reaches{reaches_of(0, lotteries[0]), reaches_of(1, lotteries[1])};
  Work& work = round.work;
  work += 6.0 * game_.leaf_count() *
          static_cast<double>(4 + lotteries[0].profiles.size() + lotteries[1].profiles.size());

  std::array<std::vector<double>, 2> worths;
  std::array<double, 2> enough{};
  std::array<std::vector<JointReplies::Reply>, 2> found;
  bool gets_on = false;
  for (int side = 0; side < 2; ++side) {
    const double steps = 2.0 * static_cast<double>(lotteries[1 - side].profiles.size()) +
                         2.0 * game_.sides[1 - side].form.players[0].sequence_count();
    for (Index leaf = 0; leaf < game_.leaf_count(); ++leaf)
      worths[side].push_back(game_.raised(side, leaf, reaches[1 - side][leaf], steps));
    enough[side] = std::inner_product(worths[side].begin(), worths[side].end(), reaches[side].begin(),
                                      std::min(kLeastPromiseOfAReply * game_.unit(limit_), tolerance / 4));
    if (game_.sides[side].is_single()) continue;
    std::vector<const Profile*> parents;
    for (const Lottery::Profile& profile : lotteries[side].profiles) parents.push_back(&profile.strategies);
    poll();
    found[side] =
        replies_[side].climb(worths[side], parents, starts_of_a_round(game_.sides[side].form), rounds_, work);
    // Smaller gains are not worth a round before the proof is tried.
    gets_on = gets_on || found[side].front().worth > enough[side] + tolerance / 4;
  }

  const bool is_due = work_ >= next_proof_;
  for (int side = 0; side < 2; ++side) {
    if (tapes[side] == nullptr && gets_on && !is_due) continue;
    const JointReplies::Proof proof =
        tapes[side] != nullptr
            ? replies_[side].prove_by_tape(worths[side], *tapes[side], work)
            : replies_[side].prove_by_program(worths[side], found[side].front(),
                                              gets_on ? next_proof_ / 2 : allowance_, poll, admit, work);
    round.is_complete = round.is_complete && proof.is_complete;
    found[side].insert(found[side].begin(), proof.best);
    const double secures = game_.to_objective(side, proof.bound);
    const double secured = round.secured(1 - side, known);
    if (side == 0 ? secures >= secured : secures <= secured) continue;
    round.better[1 - side].emplace(to_side_lottery(1 - side, lotteries[1 - side], tapes)).secures = secures;
    work += 8.0 * game_.leaf_count() * static_cast<double>(lotteries[1 - side].profiles.size());
  }

  for (int side = 0; side < 2; ++side) {
    found[side].resize(has_pool(side) ? std::min(found[side].size(), kMostRepliesOfARound) : 0);
    for (JointReplies::Reply& reply : found[side]) {
      if (reply.worth > enough[side] && std::ranges::count(pools_[side], reply.profile) == 0 &&
          std::ranges::count(round.fresh[side], reply.profile) == 0)
        round.fresh[side].push_back(std::move(reply.profile));
    }
  }
}

void TeamColumns::archive(Archive& archive) {
  archive.keep(pools_, simplex_, limit_, work_, rounds_, allowance_, next_proof_, has_new_rows_, has_ended_);
}

}  // namespace correq
