#include "games/formats/load_game.h"

#include <fmt/format.h>

#include <exception>

#include "base/text_file.h"
#include "base/words.h"
#include "games/catalog/registry.h"
#include "games/formats/readers.h"
#include "games/formats/table_reader.h"
#include "games/formats/workbook.h"
#include "games/forms/remember.h"

namespace correq {
namespace {

constexpr std::array<std::string_view, 5> kGameEndings{".efg", ".nfg", ".gbt", ".csv", ".tsv"};

std::vector<std::string> read_player_names(Scanner& in) {
  in.expect('{', "'{' to start the players' names");
  std::vector<std::string> names;
  std::size_t count = 0;
  for (; !in.accept('}'); ++count) {
    std::string name = in.quoted("a player's name in quotation marks, or '}'");
    if (count < kMaxPlayers) names.push_back(std::move(name));
  }
  check_player_count(count);
  return names;
}

std::unique_ptr<TreeGame> read_gambit_game(Scanner& in, const Notice& notice, const Poll& poll,
                                           Recall recall) {
  if (in.at_end()) throw InputError("there is no game in the file");
  const std::string_view format = in.word();
  if (format != "EFG" && format != "NFG") in.unexpected("EFG or NFG, with which a Gambit file starts");
  const bool extensive = format == "EFG";
  if (in.word() != (extensive ? "2" : "1")) in.unexpected(extensive ? "version 2" : "version 1");
  if (const std::string_view numbers = in.word(); numbers != "R" && numbers != "D") in.unexpected("R or D");
  in.quoted("the title in quotation marks");

  TreeBuilder builder(std::string(in.source()), read_player_names(in), poll, recall);
  if (extensive) {
    read_efg_body(in, builder, notice);
  } else {
    read_nfg_body(in, builder);
  }
  return std::move(builder).finish();
}

// Puts `where()` in front of the message of whatever fault `read` finds.
template <class Where, class Read>
auto naming_place(const Where& where, const Read& read) {
  try {
    return read();
  } catch (const LimitError& error) {
    throw LimitError(fmt::format("{}: {}", where(), error.what()));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", where(), error.what()));
  }
}

bool starts_like_a_gambit_file(std::string_view text, const Poll& poll) {
  Scanner in(text, {}, poll);
  const std::string_view format = in.word();
  return (format == "EFG" || format == "NFG") && in.word().size() == 1 && in.word().size() == 1;
}

// After a line is left out, later nodes land in the wrong places, which first shows as imperfect recall. So
// that is blamed only if the tree is otherwise whole.
std::unique_ptr<TreeGame> read_gambit_text(std::string_view text, const std::string& source,
                                           std::size_t first_line, const Notice& notice, const Poll& poll,
                                           Recall recall) {
  const auto read = [&](Scanner& in, const Notice& tell, Recall wanted) {
    return naming_place([&] { return in.where(); }, [&] { return read_gambit_game(in, tell, poll, wanted); });
  };
  Scanner in(text, source, poll, first_line);
  try {
    return read(in, notice, recall);
  } catch (const InputError& first) {
    if (!std::string_view(first.what()).ends_with(kRecallAdvice)) throw;
    try {
      Scanner again(text, source, poll, first_line);
      read(
          again, [](const std::string&) {}, Recall::kAny);
    } catch (const InputError& later) {
      throw InputError(fmt::format(
          "{}; a line may be missing or spare up to {}, where a node first stands in the wrong place",
          later.what(), in.where().substr(source.size() + 2)));
    }
    throw;
  }
}

// The content decides, since pipes have no name and run folders change it. The name only words the refusal.
std::unique_ptr<TreeGame> read_any_format(std::string_view text, const std::string& source,
                                          const Notice& notice, const Poll& poll, Recall recall) {
  const auto at_line = [&](std::size_t line) { return fmt::format("{}: line {}", source, line); };
  Workbook workbook(text, poll);
  if (starts_like_a_workbook(text)) {
    text = naming_place([&] { return at_line(workbook.line()); }, [&] { return workbook.extract_game(); });
  } else if (!starts_like_a_gambit_file(text, poll)) {
    if (std::optional<TableLayout> layout = find_table(text, poll)) {
      std::size_t line = 1;
      return naming_place([&] { return at_line(line); },
                          [&] { return read_table(std::move(*layout), source, notice, poll, line); });
    }
    const std::string name = lowercase(source);
    if (name.ends_with(".csv") || name.ends_with(".tsv")) {
      throw InputError(
          fmt::format("{}: found no payoff table: expected a header and then either a grid of cells such as "
                      "\"3, 1\", or rows with each player's strategy and payoff, in at most {} columns",
                      at_line(1), kMaxCsvColumns));
    }
  }
  return read_gambit_text(text, source, workbook.line(), notice, poll, recall);
}

}  // namespace

bool is_game_file(const std::string& game) {
  const std::string name = lowercase(game);
  if (std::ranges::any_of(kGameEndings, [&](std::string_view ending) { return name.ends_with(ending); }))
    return true;
  return name.find_first_of("/.") < name.find('(');
}

std::unique_ptr<Game> load_game(const std::string& game, const Notice& notice, const Poll& poll,
                                Recall recall) {
  if (!is_game_file(game)) return make_builtin_game(game);
  return parse_game(read_text_file(game, kMaxGameFileBytes, poll), game, notice, poll, recall);
}

std::unique_ptr<TreeGame> parse_game(std::string_view text, const std::string& source, const Notice& notice,
                                     const Poll& poll, Recall recall) {
  // Carries what the poll throws past the handlers that reword the file's faults.
  struct Interruption {
    std::exception_ptr cause;
  };
  const Poll guarded = [&] {
    try {
      poll();
    } catch (...) {
      throw Interruption{std::current_exception()};
    }
  };
  try {
    return read_any_format(text, source, notice, guarded, recall);
  } catch (const Interruption& interruption) {
    std::rethrow_exception(interruption.cause);
  }
}

}  // namespace correq
