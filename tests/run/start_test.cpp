#include <gmock/gmock.h>

#include "run/sweep/sweep.h"
#include "support/errors.h"
#include "support/heard.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

using testing::HasSubstr;

Options sheriff_at(const char* penalty, Method method) {
  Options options;
  options.game = std::string("sheriff(items=5,rounds=1,item_penalty=") + penalty + ")";
  options.method = method;
  options.weights = {1, 0};
  options.require = {"u2 >= 1.6"};
  options.threads = 1;
  return options;
}

TEST(Start, GivesTheSameOptimumInFewerIterations) {
  for (const Method method : {Method::kLp, Method::kRegret}) {
    const ScratchFolder scratch;
    Options first = sheriff_at("1.2", method);
    first.out = scratch / "first";
    ASSERT_EQ(solve(first).status, Status::kConverged);
    Options next = sheriff_at("1.21", method);
    const Result cold = solve(next);
    next.start = first.out;
    const Result warm = solve(next);
    EXPECT_EQ(warm.status, Status::kConverged);
    EXPECT_NEAR(warm.objective.value_or(NAN), cold.objective.value_or(NAN), 1e-4);
    EXPECT_LT(warm.iterations, cold.iterations);
    if (method == Method::kLp) continue;

    next.out = scratch / "next";
    next.max_iterations = 5;
    EXPECT_EQ(solve(next).iterations, 5);
    remove_all(first.out);
    EXPECT_EQ(resume(next.out, {{"max_iterations", "none"}}).digest, warm.digest);
  }
}

TEST(Start, RefusesAnotherTreeOrConceptUnlessASweepLedThere) {
  const ScratchFolder scratch;
  Heard heard;
  const Config config =
      load_config(scratch.write("sweep.yaml",
                                "game: sheriff(rounds=1)\nobjective: welfare\nout: out\nstart: "
                                "previous\nsweep:\n  items: [2, 3]\n  item_penalty: [1, 1.01]\n"));
  const std::vector<SummaryRow> rows = run_sweep(config, {}, heard.hooks());
  for (const SummaryRow& row : rows) EXPECT_EQ(row.status, "converged");
  EXPECT_LT(2 * rows.at(3).result.value_or(Result()).iterations,
            rows.at(2).result.value_or(Result()).iterations);
  EXPECT_THAT(heard.notices, HasSubstr("beginning afresh"));

  Options options = sheriff_at("1", Method::kAuto);
  options.start = scratch / "out/0001";
  EXPECT_THAT(error_of([&] { solve(options); }), HasSubstr("has another tree than"));
  options.game = "sheriff(rounds=1,items=2)";
  options.solution_concept = Concept::kNfcce;
  EXPECT_THAT(error_of([&] { solve(options); }), HasSubstr("the run is of concept efce, not nfcce"));
  options.start = scratch / "nowhere";
  EXPECT_THAT(error_of([&] { solve(options); }), HasSubstr("not a run folder"));
}

}  // namespace
}  // namespace correq
