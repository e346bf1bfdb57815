#pragma once

#include <string>

#include "results/present/payoff_region.h"
#include "results/present/summary_table.h"
#include "results/present/verification.h"

// Results for people to read. Each ends with a line end.
namespace correq {

/// In columns.
std::string aligned(const std::vector<std::vector<std::string>>& table, const std::string& indent = "");

/// These two have no line end.
std::string condition_words(const Requirement& condition);
std::string build_text(const Build& build);

std::string catalog_report();
std::string info_report(const std::string& game, const GameInfo& info);
std::string result_report(const Result& result);
std::string summary_report(std::span<const SummaryRow> rows);
std::string verification_report(const Verification& verification);
std::string region_report(const PayoffRegion& region);

}  // namespace correq
