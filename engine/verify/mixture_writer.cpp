#include <fmt/format.h>

#include <cmath>
#include <iterator>
#include <ostream>

#include "verify/mixture.h"

namespace correq {

MixtureWriter::MixtureWriter(std::ostream& out) : out_(out) { out_ << R"({"profiles": [)"; }

void MixtureWriter::add(const Mixture::Profile& profile) {
  if (!std::isfinite(profile.probability)) throw std::logic_error("a profile's probability is not finite");
  line_ = is_first_ ? "\n" : ",\n";
  is_first_ = false;
  const auto text = std::back_inserter(line_);
  fmt::format_to(text, R"(  {{"probability": {}, "strategies": [)", profile.probability);
  for (int player = 0; player < 2; ++player) {
    line_ += player == 0 ? "{" : "}, {";
    for (const Mixture::Choice& choice : profile.strategies[player]) {
      fmt::format_to(text, R"({}"{}": {})", line_.back() == '{' ? "" : ", ", choice.infoset, choice.action);
    }
  }
  out_ << line_ << "}]}";
}

void MixtureWriter::finish() { out_ << "\n]}\n"; }

}  // namespace correq
