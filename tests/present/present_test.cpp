#include <gmock/gmock.h>

#include "results/present/json.h"
#include "results/present/reports.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

using testing::EndsWith;
using testing::HasSubstr;

Result unproven_result(const std::vector<double>& payoffs) {
  Result result;
  result.status = Status::kUnproven;
  result.violation = result.tolerance = 0;
  result.all_payoffs = payoffs;
  result.gains.resize(payoffs.size());
  result.objective = -2.5;
  result.bound = -2;
  result.digest = "00";
  result.method = Method::kLottery;
  result.compiler = "none";
  return result;
}

TEST(Summary, NeverLetsAnUnprovenResultPassForTheOptimum) {
  Result result = unproven_result({1, 2, 3});
  EXPECT_THAT(result_report(result),
              EndsWith("\nThis is an equilibrium, but it is not proved to be the best one.\n"
                       "It scores -2.5, and no equilibrium scores above -2.\n"
                       "The gap is 0.5, or 25% of the bound.\n"));
  EXPECT_THAT(summary_report(std::vector<SummaryRow>{{1, {}, "unproven", result}}),
              HasSubstr("a better one may exist"));
  result.bound = 0;
  EXPECT_THAT(result_report(result), EndsWith("The gap is 2.5.\n"));
  result.bound = -3;
  EXPECT_THAT(result_report(result),
              HasSubstr("thanks to the tolerance: no exact equilibrium scores above -3."));
  result.status = Status::kTimeLimit;
  EXPECT_THAT(result_report(result), testing::Not(HasSubstr("equilibrium")));
}

TEST(Summary, ShowsEveryPlayersToleranceUnlessAllAreAlike) {
  Result result = unproven_result({1, 2, 3});
  result.tolerances = {1, 2, 1};
  result.gain_tolerances = {5, 5, 5};
  EXPECT_THAT(
      result_report(result),
      HasSubstr("0 (tolerances 1, 2, 1)\nwhole gains  0, 0, 0 (tolerance 5)\npayoffs      1, 2, 3\n"));
}

TEST(StoredResult, ReadsBackForAnyNumberOfPlayers) {
  const ScratchFolder scratch;
  for (const std::vector<double>& payoffs : {std::vector<double>{1}, {1, 2}, {1, 2, 3, 4}}) {
    const Result result = unproven_result(payoffs);
    scratch.write("result.json", stored_result_json(result));
    const Result read = read_stored_result(scratch / "result.json").value_or(Result());
    EXPECT_EQ(result_json(read), result_json(result));
    EXPECT_EQ(read.all_payoffs, payoffs);
    EXPECT_EQ(read.payoffs[0], 1);
  }
}

TEST(Verification, ShowsTheWorstTriggerOfThePlayersWhoFail) {
  Verification checked;
  checked.verdict.violations = {9, 2, 3};
  for (int player = 0; player < 3; ++player)
    checked.verdict.worst_triggers.emplace_back().emplace().player = player;
  checked.verdict.worst_trigger = checked.verdict.worst_triggers[0];
  const auto shown = [&](const PlayerValues& tolerances) {
    checked.assessment.tolerances.triggers = tolerances;
    return checked.telling_trigger().value_or(WorstTrigger{}).player;
  };
  EXPECT_EQ(shown({10, 1, 1}), 2);
  EXPECT_EQ(shown({10, 1, 5}), 1);
  EXPECT_EQ(shown({10, 5, 5}), 0);
}

}  // namespace
}  // namespace correq
