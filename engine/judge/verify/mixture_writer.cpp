#include <fmt/format.h>

#include <cmath>
#include <iterator>
#include <ostream>

#include "base/numbers.h"
#include "judge/verify/mixture.h"

namespace correq {

MixtureWriter::MixtureWriter(std::ostream& out, std::optional<double> objective) : out_(out) {
  out_ << (objective ? fmt::format(R"({{"objective": {}, )", *objective) : "{") << R"("profiles": [)";
}

void MixtureWriter::add(const Mixture::Profile& profile) {
  if (!std::isfinite(profile.probability)) throw std::logic_error("a profile's probability is not finite");
  line_ = is_first_ ? "\n" : ",\n";
  is_first_ = false;
  const auto text = std::back_inserter(line_);
  fmt::format_to(text, R"(  {{"probability": {}, "strategies": [)", profile.probability);
  const auto comma = [&] { return line_.back() == '{' ? "" : ", "; };
  for (std::size_t player = 0; player < profile.strategies.size(); ++player) {
    line_ += player == 0 ? "{" : "}, {";
    std::span<const Mixture::Draw> draws = profile.draws_of(player);
    const auto add_draw = [&] {
      fmt::format_to(text, R"({}"{}": [{}])", comma(), draws[0].infoset,
                     join_numbers(draws[0].probabilities, ", "));
      draws = draws.subspan(1);
    };
    for (const Mixture::Choice& choice : profile.strategies[player]) {
      while (!draws.empty() && draws[0].infoset < choice.infoset) add_draw();
      fmt::format_to(text, R"({}"{}": {})", comma(), choice.infoset, choice.action);
    }
    while (!draws.empty()) add_draw();
  }
  out_ << line_ << "}]}";
}

void MixtureWriter::finish() { out_ << "\n]}\n"; }

}  // namespace correq
