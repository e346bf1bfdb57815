#pragma once

#include <vector>

#include "base/index.h"

namespace correq {

/// A number for each profile of a mixture. Among thousands of pure profiles most are 0, and are left out;
/// among a few that draw their choices most are not, and plain loops over all of them are far quicker.
class ProfileRow {
 public:
  /// Profiles must come in rising order, and before `pad`.
  void append(Index profile, double value);
  /// Lists the zeros too, unless they are most of the row.
  void pad(Index profiles);

  /// How many numbers are listed.
  std::size_t size() const { return values_.size(); }
  std::size_t bytes() const {
    return values_.capacity() * sizeof(double) + profiles_.capacity() * sizeof(Index);
  }

  /// Profile by profile. Quickest if this is the shorter row.
  void multiply(const ProfileRow& other);
  double sum() const;
  double dot(const ProfileRow& other) const;

 private:
  friend class RowSum;

  bool is_padded() const { return profiles_.size() < values_.size(); }
  /// Calls `visit(position, value in other)` for this unpadded row's profiles that `other` lists too.
  template <class Visit>
  void for_each_common(const ProfileRow& other, const Visit& visit) const;

  /// Empty once padded.
  std::vector<Index> profiles_;
  std::vector<double> values_;
};

/// Adds up rows, in time that follows what they list.
class RowSum {
 public:
  explicit RowSum(Index profiles) : sums_(profiles), is_listed_(profiles) {}

  void add(const ProfileRow& row, double factor);
  /// Starts afresh.
  ProfileRow take();

 private:
  std::vector<double> sums_;
  /// The profiles of the unpadded rows, as marks and as a list.
  std::vector<bool> is_listed_;
  std::vector<Index> listed_;
  bool has_padded_row_ = false;
};

}  // namespace correq
