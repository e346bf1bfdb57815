#include "games/forms/exact_leaves.h"

#include <algorithm>
#include <cstdlib>

#include "games/forms/walk.h"
#include "games/forms/written_numbers.h"

namespace correq {

Rational written_rational(std::string_view spelling) {
  if (spelling.find('/') != std::string_view::npos) {
    Rational fraction(std::string(spelling), 10);
    fraction.canonicalize();
    return fraction;
  }
  const std::size_t mark = std::min(spelling.find_first_of("eE"), spelling.size());
  std::string digits(spelling.substr(0, mark));
  long exponent = 0;
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    exponent = -static_cast<long>(digits.erase(point, 1).size() - point);
  }
  const Rational whole(mpz_class(digits, 10));
  if (whole == 0) return 0;
  if (mark < spelling.size()) exponent += std::stol(std::string(spelling.substr(mark + 1)));
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, std::abs(exponent));
  return exponent < 0 ? Rational(whole / power) : Rational(whole * power);
}

std::vector<Rational> exact_probabilities(const Cursor& cursor, int actions) {
  const WrittenCursor* const written = as_written(cursor);
  std::vector<Rational> probabilities;
  Rational total;
  for (int action = 0; action < actions; ++action) {
    total +=
        probabilities.emplace_back(written != nullptr ? written_rational(written->written_probability(action))
                                                      : intended_rational(cursor.probability(action)));
  }
  if (total <= 0) throw InputError("a chance node's probabilities do not sum to 1");
  for (Rational& probability : probabilities) probability /= total;
  return probabilities;
}

void add_exact_payoffs(const Cursor& cursor, std::span<Rational> payoffs) {
  if (const WrittenCursor* const written = as_written(cursor)) {
    const std::optional<std::vector<std::string>> added = written->written_payoffs();
    for (std::size_t player = 0; added && player < payoffs.size(); ++player)
      payoffs[player] += written_rational((*added)[player]);
  } else if (cursor.node().turn == Turn::kEnd) {
    std::vector<double> doubles(payoffs.size());
    cursor.payoffs(doubles);
    std::ranges::transform(doubles, payoffs.begin(), intended_rational);
  }
}

std::vector<ExactOutcome> exact_leaves(const Game& game, const Poll& poll) {
  std::vector<ExactOutcome> leaves;
  // For each depth: what led to the node there, and the probability of each action if it is chance's.
  std::vector<ExactOutcome> path{{1, std::vector<Rational>(game.players())}};
  std::vector<std::vector<Rational>> probabilities;
  walk_tree(
      game,
      [&](const Cursor& cursor, const Node& node, std::size_t depth) {
        poll();
        probabilities.resize(depth);
        probabilities.push_back(node.turn == Turn::kChance ? exact_probabilities(cursor, node.actions)
                                                           : std::vector<Rational>());
        add_exact_payoffs(cursor, path[depth].payoffs);
        if (node.turn == Turn::kEnd) leaves.push_back(path[depth]);
      },
      [&](const Cursor&, int action, std::size_t depth) {
        path.resize(depth + 2);
        path[depth + 1] = path[depth];
        if (!probabilities[depth].empty()) path[depth + 1].chance *= probabilities[depth][action];
      });
  return leaves;
}

}  // namespace correq
