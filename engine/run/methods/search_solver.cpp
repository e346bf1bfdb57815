#include "run/methods/search_solver.h"

#include <fmt/format.h>

#include "base/numbers.h"

namespace correq {
namespace {

constexpr double kLearnersIterations = 4096;

// About as long as a step of the relaxation, which runs beside it.
constexpr Work kWorkOfASearchStep = 0.05 * kSecondOfWork;

// Few games shrink by more when their twins are merged.
constexpr double kBestMerging = 30;

struct SearchSize {
  double sequences = 0;
  double cells = 0;
  double leaf_sequences = 0;

  bool is_within(const SearchSize& most, double allowance) const {
    return sequences <= allowance * most.sequences && cells <= allowance * most.cells &&
           leaf_sequences <= allowance * most.leaf_sequences;
  }
};

// Past these, a round of a search takes too long for it to get anywhere.
constexpr SearchSize kLargestSearch{20'000, 4e6, 1e6};

SearchSize search_size(const GameForm& form, Concept solution_concept) {
  return {static_cast<double>(form.sequence_count()), SearchGame::count_cells(form, solution_concept),
          static_cast<double>(form.leaf_sequences.size())};
}

void refuse_unless_searchable(const SearchSize& size, double allowance) {
  if (size.is_within(kLargestSearch, allowance)) return;
  const auto words = [](const SearchSize& one) {
    const auto text = [](double count) { return with_commas(static_cast<std::uint64_t>(count)); };
    return fmt::format(
        "{} sequences, {} pairs of a trigger and a sequence of its reply, and {} leaves times players",
        text(one.sequences), text(one.cells), text(one.leaf_sequences));
  };
  throw LimitError(fmt::format("it takes at most {}; the game has {}", words(kLargestSearch), words(size)));
}

// The game's values, the pricing's terms and a few arrays of cells.
double game_bytes(const GameForm& form, const SearchSize& size) {
  return sizeof(double) * (2 * static_cast<double>(form.payoffs.size()) + 6 * size.cells);
}

}  // namespace

std::optional<Bid> bid_after_learners(const Request& request) {
  const Traits& traits = request.traits;
  if (traits.any_is_best || traits.starts_with_tape) return std::nullopt;
  const Work iteration = 5000 + 3 * traits.leaves * traits.players;
  return Bid{.wait_for_equilibrium = kLearnersIterations * iteration,
             .is_reserve = request.is_left_to_the_program() || (request.is_auto && traits.is_table())};
}

Stakes::Stakes(const Job& job) {
  if (const Solution* const leader = job.best.leader()) {
    baselines = job.referee.scales().baselines(leader->evaluation);
    stakes = leader->stakes;
    return;
  }
  const Scales& scales = job.referee.scales();
  baselines = {PlayerValues::filled(scales.players()), scales.objective().median()};
  for (int player = 0; player < scales.players(); ++player)
    baselines.players[player] = scales.player(player).median();
  stakes = scales.stakes(baselines, {PlayerValues::filled(scales.players())});
}

Tolerances Stakes::tolerances(const Job& job) const {
  return strict_tolerances(tolerances_of(job.referee.accuracy(), stakes));
}

bool Stakes::archive(const Job& job, Archive& archive) {
  archive.keep(baselines, stakes);
  const Tolerances wanted = tolerances(job);
  Tolerances used = wanted;
  archive.keep(used.triggers, used.gap);
  return used.gap <= wanted.gap && std::ranges::equal(used.triggers, wanted.triggers, std::less_equal());
}

SearchSolver::SearchSolver(const Job& job)
    : job_(job),
      form_(job.problem.need_form(job.supervisor)),
      admit_(job.supervisor.admit("the search")),
      stakes_(job) {
  refuse_unless_searchable(search_size(form_, job.problem.solution_concept), kBestMerging);
}

void SearchSolver::open_game(bool merges_twins) {
  search_.reset();
  game_.reset();
  twins_ = merges_twins ? merge_twins(form_, job_.supervisor.patient_poll(), admit_) : std::nullopt;
  const GameForm& form = twins_ ? twins_->form : form_;
  const SearchSize size = search_size(form, job_.problem.solution_concept);
  refuse_unless_searchable(size, 1);
  // With the rows of a round's profiles.
  admit_(static_cast<std::uint64_t>(game_bytes(form, size) + 200 * sizeof(double) * size.sequences));
  game_ = std::make_unique<SearchGame>(form, job_.problem.solution_concept, stakes_.baselines, stakes_.stakes,
                                       stakes_.tolerances(job_).triggers);
}

std::optional<double> SearchSolver::best_objective() const {
  if (!job_.best.has_equilibrium()) return std::nullopt;
  const double unit = stakes_.stakes.objective > 0 ? stakes_.stakes.objective : 1;
  return (job_.best.leader()->evaluation.objective - stakes_.baselines.objective) / unit;
}

News SearchSolver::step(const StepHooks& hooks) {
  News news;
  if (!search_ && !has_ended_) {
    begin();
    news.work = 100 * static_cast<double>(form_.leaf_sequences.size());
  }
  while (!has_ended_ && (news.work < kWorkOfASearchStep || !search_->can_pause())) {
    hooks.poll();
    const Work earlier = search_->work();
    if (std::optional<Lottery> found = search_->advance()) {
      // For judging it.
      news.work += 10 * static_cast<double>(found->profiles.size() * form_.players.size() *
                                            form_.leaf_sequences.size());
      news.found.push_back(
          candidate_of(std::make_shared<const Lottery>(twins_ ? twins_->spread(*found) : std::move(*found))));
    }
    news.work += search_->work() - earlier;
    if (!search_->has_ended()) continue;
    // What follows starts from the best answer, which must have these first.
    if (!news.found.empty()) break;
    after_end();
    has_ended_ = search_->has_ended();
  }
  if (!has_ended_) return news;
  search_.reset();
  news.stall = "the search has ended";
  return news;
}

void SearchSolver::archive_with(Archive& archive, const std::function<void()>& open_search) {
  if (!stakes_.archive(job_, archive)) return;
  bool has_search = search_ != nullptr;
  bool merges_twins = twins_.has_value();
  archive.keep(has_ended_, has_search, merges_twins);
  if (!has_search) return;
  if (archive.is_loading()) {
    open_game(merges_twins);
    open_search();
  }
  search_->archive(archive);
}

double search_bytes(const Job& job, double bytes_of_a_sequence) {
  const GameForm& form = job.problem.need_form(job.supervisor);
  SearchSize size = search_size(form, job.problem.solution_concept);
  if (!size.is_within(kLargestSearch, kBestMerging)) return 0;
  size.cells = std::min(size.cells, kLargestSearch.cells);
  return game_bytes(form, size) + bytes_of_a_sequence * std::min(size.sequences, kLargestSearch.sequences);
}

}  // namespace correq
