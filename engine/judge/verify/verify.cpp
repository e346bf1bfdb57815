#include "judge/verify/verify.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/numbers.h"
#include "base/text_file.h"
#include "base/words.h"
#include "games/forms/expand.h"
#include "games/forms/labels.h"
#include "games/forms/table_form.h"
#include "judge/verify/deviations.h"
#include "judge/verify/file_errors.h"
#include "judge/verify/joint_proposal.h"
#include "judge/verify/team_guarantee.h"

namespace correq {
namespace {

constexpr std::size_t kMostMovesInWords = 6;

// JSON with something stray in front is still a mixture, and should be told what is wrong with it as one.
bool is_meant_as_json(std::string_view content) {
  if (content.starts_with('{') || content.starts_with('[')) return true;
  const std::string head = lowercase(content.substr(0, 4096));
  return head.find(R"("profiles")") != head.npos && head.find("infoset1") == head.npos;
}

// Labels may be empty or repeat, so the number always comes too.
std::string labelled(std::string_view noun, std::int64_t number, const std::string& label) {
  const bool adds_nothing = label.empty() || label == std::to_string(number);
  return fmt::format("{} {}{}", noun, number, adds_nothing ? "" : " (" + quote(label) + ")");
}

std::string move_in_words(const NamedMove& move) {
  return labelled("action", move.action, move.action_label) + " at " +
         labelled("set", move.infoset, move.infoset_label);
}

std::string reply_in_words(const std::vector<NamedMove>& reply) {
  if (reply.empty()) return "any action";
  std::vector<std::string> moves;
  for (const NamedMove& move : std::span(reply).first(std::min(reply.size(), kMostMovesInWords))) {
    moves.push_back(move_in_words(move));
  }
  if (reply.size() > moves.size())
    moves.push_back("and " + with_commas(reply.size() - moves.size()) + " more");
  return join(moves);
}

WorstTrigger describe_deviation(const Game& game, const Treeplex& treeplex, const GameLabels& labels,
                                const Deviation& deviation, Concept solution_concept) {
  const int player = deviation.player;

  const auto name_move = [&](Index sequence) {
    const Index set = treeplex.infoset_of[sequence];
    const Index action = sequence - treeplex.infosets[set].first;
    const InfosetLabels& named = labels[player][set];
    return NamedMove{named.number, named.label, action + 1, named.actions[action]};
  };

  WorstTrigger worst;
  worst.player = player;
  for (const Index sequence : deviation.reply) worst.reply.push_back(name_move(sequence));
  std::string when = "from the start";
  if (deviation.infoset != kNone) {
    const InfosetLabels& set = labels[player][deviation.infoset];
    worst.infoset = set.number;
    when = "on reaching " + labelled("set", set.number, set.label);
  }
  if (solution_concept == Concept::kEfce)
    when = "once told " + move_in_words(worst.told.emplace(name_move(deviation.told)));
  std::string name = game.player_name(player);
  if (name == fmt::format("Player {}", player + 1)) name.clear();
  worst.words =
      fmt::format("{} gains {:.6g} by ignoring the mediator {} and playing {}.",
                  labelled("Player", player + 1, name), deviation.gain, when, reply_in_words(worst.reply));
  return worst;
}

Verdict judge_proposal(const Game& game, const NumberedGame& numbered, Proposal& proposal,
                       const Standard& standard, const Poll& poll) {
  const double least = std::min(0.0, standard.epsilon);
  Verdict verdict;
  verdict.violation = least < 0 ? -HUGE_VAL : 0;
  verdict.payoffs = verdict.violations = verdict.gains = verdict.gains_beyond = verdict.stakes =
      PlayerValues::filled(game.players());
  verdict.worst_triggers.resize(game.players());
  std::optional<GameLabels> labels;
  for (int player = 0; player < game.players(); ++player) {
    const PlayerView view = view_of(numbered, proposal, standard, player, poll);
    verdict.payoffs[player] = view.payoff;
    verdict.violations[player] = std::max(0.0, view.best.gain - standard.epsilon);
    verdict.gains_beyond[player] = view.whole_gain_beyond;
    verdict.gains[player] = view.whole_gain;
    verdict.stakes[player] = view.stake;
    const bool is_worst = view.best.gain > verdict.violation;
    if (is_worst) verdict.violation = view.best.gain;
    if (view.best.gain <= least) continue;
    if (!labels) labels = numbered.labels();
    verdict.worst_triggers[player] =
        describe_deviation(game, numbered.tree(player), *labels, view.best, standard.solution_concept);
    if (is_worst) verdict.worst_trigger = verdict.worst_triggers[player];
  }
  const std::vector<double> reaches =
      standard.measures.empty() ? std::vector<double>() : proposal.reaches(numbered);
  for (const std::span<const double> values : standard.measures) {
    check_leaf_values(values, reaches.size());
    verdict.measured.push_back(std::inner_product(values.begin(), values.end(), reaches.begin(), 0.0));
  }
  if (verdict.violation == -HUGE_VAL) verdict.violation = 0;
  return verdict;
}

Verdict judge_joint(const Game& game, const NumberedGame& numbered, WrittenJoint joint,
                    const Standard& standard, const Poll& poll) {
  const std::optional<std::string> notice = normalize(numbered, joint);
  Verdict verdict =
      judge_proposal(game, numbered, *propose_joint(numbered, std::move(joint.cells)), standard, poll);
  verdict.notice = notice;
  return verdict;
}

Verdict judge_team(const Game& game, const Mixture& mixture, const Standard& standard, const Poll& poll,
                   const Admit& admit) {
  NumberedGame numbered(game, NumberedGame::Kind::kAny, poll, admit);
  const TeamView view = view_of_team(numbered, mixture, standard.team, poll);
  Verdict verdict;
  verdict.payoffs = view.payoffs;
  verdict.violations = verdict.gains = verdict.gains_beyond = verdict.stakes =
      PlayerValues::filled(game.players());
  verdict.team = {view.guarantee, mixture.objective, view.stake};
  verdict.notice = rescaling_notice(mixture);
  WorstTrigger reply = describe_deviation(game, numbered.tree(view.reply.player), numbered.labels(),
                                          view.reply, Concept::kNfcce);
  reply.words = fmt::format("Player {} holds the team to {:.6g} by playing {}.", reply.player + 1,
                            view.guarantee, reply_in_words(reply.reply));
  verdict.worst_trigger = std::move(reply);
  return verdict;
}

bool is_meant_as_joint(std::string_view content) {
  const std::string head = lowercase(content.substr(0, 4096));
  return head.find("action1") != head.npos && head.find("infoset") == head.npos;
}

}  // namespace

Verdict verify_mixture(const Game& game, const Mixture& mixture, const Standard& standard, const Poll& poll,
                       const Admit& admit) {
  if (!standard.team.empty()) return judge_team(game, mixture, standard, poll, admit);
  const auto is_pure = [](const Mixture::Profile& profile) { return profile.draws.empty(); };
  const bool has_pure_pairs = game.players() == 2 && std::ranges::all_of(mixture.profiles, is_pure);
  NumberedGame numbered(game, has_pure_pairs ? NumberedGame::Kind::kPair : NumberedGame::Kind::kAny, poll,
                        admit);
  const std::unique_ptr<Proposal> proposal =
      has_pure_pairs              ? propose_pure_pairs(numbered, mixture, poll)
      : is_table(numbered.form()) ? propose_joint(numbered, joint_of_mixture(numbered, mixture, poll))
                                  : propose_mixture(numbered, mixture, poll, admit);
  Verdict verdict = judge_proposal(game, numbered, *proposal, standard, poll);
  verdict.notice = rescaling_notice(mixture);
  return verdict;
}

Verdict verify_joint(const Game& game, std::span<const double> cells, const Standard& standard,
                     const Poll& poll, const Admit& admit) {
  if (!standard.team.empty()) throw InputError("a team's lottery must be given as a mixture");
  const NumberedGame numbered(game, NumberedGame::Kind::kAny, poll, admit);
  return judge_joint(game, numbered, {.cells = {cells.begin(), cells.end()}}, standard, poll);
}

Verdict verify_text(const Game& game, std::string_view text, const std::string& source,
                    const Standard& standard, const Poll& poll, const Admit& admit) {
  check_players(game);
  const std::string_view content = trim(text);
  if (content.empty())
    throw InputError(at_line(source, 0, "the file is empty; expected a mixture or a plan"));
  if (is_meant_as_json(content)) {
    return verify_mixture(game, parse_mixture(text, source, game.players(), poll), standard, poll, admit);
  }
  if (!standard.team.empty())
    throw InputError(at_line(source, 0, "expected the team's lottery as a mixture, in JSON"));
  if (is_meant_as_joint(content) && table_shape_of(game, poll)) {
    const NumberedGame numbered(game, NumberedGame::Kind::kAny, poll, admit);
    return judge_joint(game, numbered, read_joint(numbered, text, source, poll), standard, poll);
  }
  if (game.players() != 2) {
    throw InputError(
        at_line(source, 0,
                fmt::format("expected a mixture, in JSON: a plan is for two players, and {} has {}",
                            game.name(), game.players())));
  }
  NumberedGame numbered(game, NumberedGame::Kind::kPair, poll, admit);
  return judge_proposal(game, numbered, *propose_plan(numbered, text, source, poll), standard, poll);
}

Verdict verify_file(const Game& game, const std::filesystem::path& path, const Standard& standard,
                    const Poll& poll, const Admit& admit) {
  return verify_text(game, read_text_file(path, kMaxVerifiedFileBytes, poll), path.string(), standard, poll,
                     admit);
}

}  // namespace correq
