// A libFuzzer target for the reader of one format; scripts/fuzz.sh builds and runs it. Any input must either
// be refused with its line, or give a game that expands and comes back unchanged from an .efg file.
#include <tbb/global_control.h>

#include <algorithm>
#include <sstream>

#include "base/text_file.h"
#include "games/formats/efg_writer.h"
#include "games/formats/load_game.h"
#include "games/forms/exact_leaves.h"
#include "games/forms/expand.h"
#include "support/same_form.h"

namespace correq {
namespace {

void require(bool holds, const std::string& promise) {
  if (!holds) throw std::logic_error(promise);
}

std::unique_ptr<Game> read_or_refuse(std::string bytes) {
  try {
    const std::string text = decode_text(std::move(bytes), "input");
    if (text.find(CORREQ_FUZZED_MARK) == std::string::npos) return nullptr;
    return parse_game(text, "input", ignore_notice);
  } catch (const InputError& error) {
    require(std::string_view(error.what()).starts_with("input: line "), "a refusal names its line");
    return nullptr;
  }
}

void check_input(std::string bytes) {
  const std::unique_ptr<Game> game = read_or_refuse(std::move(bytes));
  if (!game) return;
  std::ostringstream text;
  write_efg(*game, text);
  const auto copy = parse_game(decode_text(text.str(), "copy"), "copy", ignore_notice);
  require(have_same_form(*game, *copy), "the round trip keeps the game");
  if (game->players() != 2) return;
  const SequenceForm before = expand(*game, ForcedMoves::kKeep);
  const SequenceForm after = expand(*copy, ForcedMoves::kKeep);
  require(before.players == after.players && before.keys == after.keys && before.leaves == after.leaves &&
              before.outcomes == after.outcomes,
          "the round trip is exact");
  const auto is_same = [](const ExactOutcome& one, const ExactOutcome& other) {
    return one.chance == other.chance && one.payoffs == other.payoffs;
  };
  require(std::ranges::equal(exact_leaves(*game), exact_leaves(*copy), is_same),
          "the numbers stay as written");
}

}  // namespace
}  // namespace correq

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  correq::check_input({data, size});
  return 0;
}
