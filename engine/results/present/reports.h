#pragma once

#include <string>

#include "results/present/payoff_region.h"
#include "results/present/summary_table.h"
#include "results/present/verification.h"

// Results for people to read. Each ends with a line end.
namespace correq {

std::string catalog_report();
std::string info_report(const std::string& game, const GameInfo& info);
std::string result_report(const Result& result);
std::string summary_report(std::span<const SummaryRow> rows);
std::string verification_report(const Verification& verification);
std::string region_report(const PayoffRegion& region);

}  // namespace correq
