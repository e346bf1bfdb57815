#pragma once

#include <array>
#include <string>
#include <vector>

#include "judge/criteria/tolerances.h"

namespace correq {

/// Where a run stands and how it has got on, for someone who wonders whether to wait. No result depends on
/// it.
struct Outlook {
  /// A method, with its rule and precision if it has several, from when it first had the least error.
  struct Stage {
    std::string name;
    std::int64_t iteration = 0;
    double seconds = 0;
  };

  /// The figure that is furthest above its tolerance.
  struct Unmet {
    /// `violation`, `whole gain`, `gap` or `excess`, as in Assessment.
    std::string name;
    double figure = 0;
    double tolerance = 0;
  };

  double seconds = 0;
  std::optional<Unmet> unmet{};
  std::optional<double> tolerance{};
  std::optional<double> gap_tolerance{};
  std::vector<Stage> stages{};
  /// Pairs of seconds and the least error until then: the latest, and about eight for each doubling before.
  std::vector<std::array<double, 2>> errors{};

  void observe(double now, const Assessment& leader);
  /// False if it has that stage already.
  bool enter(const Stage& stage);
  /// Forgets what came after a checkpoint.
  void rewind(std::int64_t iteration, double then);

  /// By what factor the least error has fallen since half the time ago.
  std::optional<double> fall() const;
  /// If each further doubling of the time brings the same fall. Empty if there is no trend.
  std::optional<double> seconds_left() const;
  /// Empty if nothing is unmet.
  std::string words() const;
};

std::string outlook_json(const Outlook& outlook);
/// Empty for any other text.
std::optional<Outlook> parse_outlook(std::string_view text);

}  // namespace correq
