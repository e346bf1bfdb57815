#include "judge/verify/verify.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/numbers.h"
#include "base/text_file.h"
#include "base/words.h"
#include "games/forms/expand.h"
#include "games/forms/labels.h"
#include "judge/verify/deviations.h"
#include "judge/verify/file_errors.h"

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
                       Concept solution_concept, const Poll& poll) {
  Verdict verdict;
  verdict.payoffs = verdict.violations = verdict.gains = verdict.stakes =
      PlayerValues::filled(game.players());
  verdict.worst_triggers.resize(game.players());
  std::optional<GameLabels> labels;
  for (int player = 0; player < game.players(); ++player) {
    const PlayerView view = view_of(numbered, proposal, solution_concept, player, poll);
    verdict.payoffs[player] = view.payoff;
    verdict.violations[player] = view.best.gain;
    verdict.gains[player] = view.whole_gain;
    verdict.stakes[player] = view.stake;
    if (view.best.gain == 0) continue;
    if (!labels) labels = numbered.labels();
    verdict.worst_triggers[player] =
        describe_deviation(game, numbered.tree(player), *labels, view.best, solution_concept);
    if (view.best.gain <= verdict.violation) continue;
    verdict.violation = view.best.gain;
    verdict.worst_trigger = verdict.worst_triggers[player];
  }
  return verdict;
}

}  // namespace

Verdict verify_mixture(const Game& game, const Mixture& mixture, Concept solution_concept, const Poll& poll,
                       const Admit& admit) {
  const auto is_pure = [](const Mixture::Profile& profile) { return profile.draws.empty(); };
  const bool has_pure_pairs = game.players() == 2 && std::ranges::all_of(mixture.profiles, is_pure);
  NumberedGame numbered(game, has_pure_pairs ? NumberedGame::Kind::kPair : NumberedGame::Kind::kAny, poll,
                        admit);
  const std::unique_ptr<Proposal> proposal = has_pure_pairs ? propose_pure_pairs(numbered, mixture, poll)
                                                            : propose_mixture(numbered, mixture, poll, admit);
  Verdict verdict = judge_proposal(game, numbered, *proposal, solution_concept, poll);
  verdict.notice = rescaling_notice(mixture);
  return verdict;
}

Verdict verify_text(const Game& game, std::string_view text, const std::string& source,
                    Concept solution_concept, const Poll& poll, const Admit& admit) {
  check_players(game);
  const std::string_view content = trim(text);
  if (content.empty())
    throw InputError(at_line(source, 0, "the file is empty; expected a mixture or a plan"));
  if (is_meant_as_json(content)) {
    return verify_mixture(game, parse_mixture(text, source, game.players(), poll), solution_concept, poll,
                          admit);
  }
  if (game.players() != 2) {
    throw InputError(
        at_line(source, 0,
                fmt::format("expected a mixture, in JSON: a plan is for two players, and {} has {}",
                            game.name(), game.players())));
  }
  NumberedGame numbered(game, NumberedGame::Kind::kPair, poll, admit);
  return judge_proposal(game, numbered, *propose_plan(numbered, text, source, poll), solution_concept, poll);
}

Verdict verify_file(const Game& game, const std::filesystem::path& path, Concept solution_concept,
                    const Poll& poll, const Admit& admit) {
  return verify_text(game, read_text_file(path, kMaxVerifiedFileBytes, poll), path.string(), solution_concept,
                     poll, admit);
}

}  // namespace correq
