#pragma once

#include <string>

#include "correq/solve.h"

// The objects that --json prints, each on one line. See docs/reference/commands.md.
namespace correq {

struct PayoffRegion;
struct SummaryRow;
struct Verification;

std::string result_json(const Result& result);
std::string info_json(const GameInfo& info);
std::string verification_json(const Verification& verification);
std::string region_json(const PayoffRegion& region);
std::string summary_json(std::span<const SummaryRow> rows);
std::string catalog_json();

/// The result with the version and the machine, as a run folder keeps it.
std::string stored_result_json(const Result& result);
/// Empty if the file is missing or is not such a result.
std::optional<Result> read_stored_result(const std::filesystem::path& path);

}  // namespace correq
