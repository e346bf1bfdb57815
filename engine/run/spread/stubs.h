// What a rank tells the trunk about its branches.
#pragma once

#include "run/spread/orders.h"

namespace correq {

/// Fills in the report's stubs.
void describe_stubs(const CompiledGame& branches, const CompileSettings& settings, BranchReport& report);

/// As in BranchReport. With perfect recall, any set that lies on two ranks leads back to one of these.
std::array<std::vector<std::uint64_t>, 2> list_first_keys(const CompiledGame& branches);

/// Gives equal stubs one address in memory, so that the shards above them can share a class.
class StubTable {
 public:
  /// For each link of the rank's gateway.
  std::vector<std::shared_ptr<const Stub>> add(const BranchReport& report);

 private:
  std::map<std::string, std::shared_ptr<const Stub>> known_;
};

}  // namespace correq
