#include "support/corpus.h"

#include <cstdlib>
#include <fstream>
#include <nlohmann/json.hpp>

namespace correq {
namespace {

ExpectedOptimum read_optimum(const nlohmann::json& facts, const std::string& objective) {
  const auto by_concept = [&](const std::string& key) {
    constexpr std::array kConcepts{"efce", "efcce", "nfcce"};
    std::array<std::optional<double>, 3> values;
    for (std::size_t i = 0; i < values.size() && facts.contains(key); ++i) {
      if (facts[key].contains(kConcepts[i])) values[i] = facts[key][kConcepts[i]].get<double>();
    }
    return values;
  };
  return {by_concept(objective), by_concept(objective + "_relaxed")};
}

std::vector<CorpusEntry> read_corpus(const std::string& folder) {
  const std::string prefix = folder + "/";
  std::ifstream file(prefix + "expected.json");
  if (!file) throw std::runtime_error("cannot read " + prefix + "expected.json");
  const nlohmann::json expected = nlohmann::json::parse(file);
  std::vector<CorpusEntry> entries;
  for (const auto& [name, facts] : expected.items()) {
    CorpusEntry& entry = entries.emplace_back();
    entry.name = name;
    entry.path = prefix + name;
    entry.refused = facts.contains("refused");
    if (entry.refused) {
      entry.refusal = facts.at("refused");
      continue;
    }
    entry.triangle_free = facts.at("triangle_free");
    entry.infosets = facts.at("infosets");
    entry.sequences = facts.at("sequences");
    entry.relevant_pairs = facts.at("relevant_pairs");
    entry.payoff_range = facts.at("payoff_range");
    entry.max_welfare = read_optimum(facts, "max_welfare");
    entry.max_player1 = read_optimum(facts, "max_player1");
  }
  return entries;
}

}  // namespace

std::vector<CorpusEntry> case_corpus() { return read_corpus(CORREQ_SOURCE_DIR "/tests/data/cases"); }

std::vector<CorpusEntry> public_corpus() {
  const char* folder = std::getenv("CORREQ_PUBLIC_GAMES");
  return folder != nullptr && *folder != '\0' ? read_corpus(folder) : std::vector<CorpusEntry>();
}

}  // namespace correq
