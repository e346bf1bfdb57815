#include "run/config/config_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "base/numbers.h"
#include "base/text_file.h"
#include "base/words.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "run/config/context.h"
#include "run/config/option_table.h"
#include "run/config/yaml_tree.h"

namespace correq {
namespace {

namespace fs = std::filesystem;
using Kind = YamlValue::Kind;

struct Entry {
  std::string key;
  int line;
  const YamlValue* value;
};

std::vector<Entry> entries_of(const YamlValue& map) {
  std::vector<Entry> entries;
  for (std::size_t i = 0; i + 1 < map.items.size(); i += 2) {
    const YamlValue& name = map.items[i];
    if (name.kind != Kind::kText) refuse_line(name.line, "expected a key's name");
    if (name.text == "<<") refuse_line(name.line, "merge keys (<<) are not supported");
    const std::string key = normal_key(name.text);
    if (const auto first = std::ranges::find(entries, key, &Entry::key); first != entries.end()) {
      refuse_line(name.line,
                  fmt::format("duplicate key {}, first given on line {}", quote(key), first->line));
    }
    entries.push_back({key, name.line, &map.items[i + 1]});
  }
  return entries;
}

void check_key(const Entry& entry, std::string_view what, const std::vector<std::string>& known) {
  if (std::ranges::count(known, entry.key) > 0) return;
  if (entry.value->kind == Kind::kBlank && entry.key.find_first_of(":=") != std::string::npos) {
    refuse_line(entry.line, "expected 'key: value', with a space after the colon, not " + quote(entry.key));
  }
  refuse_line(entry.line, unknown_choice(what, entry.key, known));
}

// A list of texts becomes `[a,b]`, as on the command line.
std::string value_text(const Entry& entry, bool takes_list) {
  const YamlValue& value = *entry.value;
  if (value.kind == Kind::kText) return value.text;
  if (value.kind == Kind::kBlank || value.kind == Kind::kNull)
    refuse_line(entry.line, entry.key + " has no value");
  if (value.kind == Kind::kMap) refuse_line(entry.line, entry.key + " takes a value, not a map");
  if (!takes_list) refuse_line(entry.line, entry.key + " takes one value; a list to try goes under 'sweep:'");
  std::vector<std::string> items;
  for (const YamlValue& item : value.items) {
    if (item.kind != Kind::kText)
      refuse_line(entry.line, "the list of " + entry.key + " may hold only numbers");
    items.push_back(item.text);
  }
  return "[" + join(items, ",") + "]";
}

// A list of such lists becomes `a,b;c,d`.
std::string lists_text(const Entry& entry) {
  if (entry.value->kind != Kind::kList) return value_text(entry, false);
  std::vector<std::string> lists;
  for (const YamlValue& item : entry.value->items) {
    if (item.kind != Kind::kList)
      refuse_line(item.line, entry.key + " takes a list of numbers for each player");
    const std::string text = value_text({entry.key, item.line, &item}, true);
    lists.push_back(text.substr(1, text.size() - 2));
  }
  return join(lists, ";");
}

// Each is checked at its own line.
std::string conditions_text(const Entry& entry) {
  if (entry.value->kind != Kind::kList) return value_text(entry, false);
  std::vector<std::string> conditions;
  for (const YamlValue& item : entry.value->items) {
    if (item.kind != Kind::kText)
      refuse_line(item.line, "require takes a list of conditions, such as \"u2>=1.9\"");
    Options checked;
    with_context(line_label(item.line), [&] { set_option(checked, entry.key, item.text); });
    conditions.insert(conditions.end(), checked.require.begin(), checked.require.end());
  }
  return conditions.empty() ? "none" : join(conditions, "; ");
}

std::string parameter_text(const Entry& entry) {
  std::string text = value_text(entry, true);
  if (text.find('=') != std::string::npos) refuse_line(entry.line, "expected numbers, not " + quote(text));
  return text;
}

// From `{name: goofspiel, ranks: 5}` to `goofspiel(ranks=5)`. Each part is checked at its own line.
std::string game_from_map(const Entry& game) {
  const std::vector<Entry> entries = entries_of(*game.value);
  const auto named = std::ranges::find(entries, "name", &Entry::key);
  if (named == entries.end()) refuse_line(game.line, "a game given as a map needs the key 'name'");
  std::string name = value_text(*named, false);
  if (entries.size() == 1) return name;

  const auto builtin = std::ranges::find(catalog(), lowercase(trim(name)), &CatalogEntry::name);
  if (builtin == catalog().end()) {
    if (!is_game_file(name)) with_context(line_label(named->line), [&] { make_builtin_game(name); });
    refuse_line(named->line, "parameters need the bare name of a built-in game, not " + quote(name));
  }
  std::vector<std::string> known(builtin->parameters.size());
  std::ranges::transform(builtin->parameters, known.begin(), &ParameterSpec::name);
  std::vector<std::string> assignments;
  for (const Entry& entry : entries) {
    if (entry.key == "name") continue;
    check_key(entry, "parameter", known);
    assignments.push_back(entry.key + "=" + parameter_text(entry));
    with_context(line_label(entry.line), [&] { return Parameters(builtin->parameters, assignments.back()); });
  }
  return fmt::format("{}({})", builtin->name, join(assignments, ","));
}

fs::path resolve_path(const fs::path& folder, const std::string& text) {
  const char* home = std::getenv("HOME");
  const bool at_home = home != nullptr && (text == "~" || text.starts_with("~/"));
  const fs::path joined = at_home ? fs::path(home + text.substr(1)) : folder / text;
  fs::path tidy = joined.lexically_normal();
  if (!tidy.has_filename()) tidy = tidy.parent_path();
  // `link/..` is the parent of the link's target, which tidying would lose.
  std::error_code unknown;
  const auto place = [&](const fs::path& path) { return weakly_canonical(path, unknown) / ""; };
  return place(tidy) == place(joined) ? tidy : joined;
}

// The checked text of an option; empty if the file asks for no `out`.
std::string option_text(const Entry& entry, const fs::path& folder) {
  const bool is_game = entry.key == "game";
  if (entry.value->kind == Kind::kNull && !is_game) return find_option(entry.key).default_text();
  std::string text =
      is_game && entry.value->kind == Kind::kMap       ? game_from_map(entry)
      : entry.key == "prior" || entry.key == "repeats" ? lists_text(entry)
      : entry.key == "require"
          ? conditions_text(entry)
          : value_text(entry, entry.key == "objective" || entry.key == "committed" || entry.key == "team");
  Options checked;
  with_context(line_label(entry.line), [&] { set_option(checked, entry.key, text); });
  if (is_game && is_game_file(checked.game)) return resolve_path(folder, checked.game);
  const bool is_path = entry.key == "out" || (entry.key == "start" && text != "none" && text != kPreviousRun);
  return is_path ? resolve_path(folder, text).string() : text;
}

struct Axis {
  std::string key;
  std::vector<std::string> values{};
  /// Set if the key is a parameter of the game, and no option.
  std::optional<int> parameter_line{};
};

// Its name, if it is `game.NAME`, or the bare name of some built-in game's parameter.
std::optional<std::string> parameter_named(const std::string& key) {
  constexpr std::string_view kPrefix = "game.";
  if (key.starts_with(kPrefix)) return key.substr(kPrefix.size());
  const bool is_known = std::ranges::any_of(catalog(), [&](const CatalogEntry& game) {
    return std::ranges::count(game.parameters, key, &ParameterSpec::name) > 0;
  });
  return is_known && std::ranges::count(option_keys(), key) == 0 ? std::optional(key) : std::nullopt;
}

Axis read_axis(const Entry& entry, const fs::path& folder) {
  const std::optional<std::string> parameter = parameter_named(entry.key);
  if (!parameter) check_key(entry, "key", option_keys());
  if (entry.key == "out") refuse_line(entry.line, "out cannot be swept: each run gets a folder inside it");
  if (entry.value->kind != Kind::kList || entry.value->items.empty()) {
    refuse_line(entry.line, "in a sweep, " + entry.key + " takes a list of at least one value");
  }
  Axis axis = parameter ? Axis{*parameter, {}, entry.line} : Axis{entry.key};
  for (const YamlValue& item : entry.value->items) {
    if (parameter) {
      axis.values.push_back(parameter_text({entry.key, item.line, &item}));
      continue;
    }
    if (entry.key == "game" && std::ranges::count(item.text, '(') > std::ranges::count(item.text, ')')) {
      refuse_line(item.line,
                  quote(item.text) + " lacks its ')'; inside [ ], put a game with commas in quotes");
    }
    axis.values.push_back(option_text({entry.key, item.line, &item}, folder));
  }
  return axis;
}

std::vector<Axis> read_sweep(const Entry& sweep, const std::vector<Entry>& fixed, const fs::path& folder) {
  if (sweep.value->kind != Kind::kMap || sweep.value->items.empty()) {
    refuse_line(sweep.line, "sweep takes a map from keys to lists of values");
  }
  std::vector<Axis> axes;
  std::size_t runs = 1;
  for (const Entry& entry : entries_of(*sweep.value)) {
    runs *= std::max<std::size_t>(1, entry.value->items.size());
    if (runs > kMaxSweepRuns) {
      throw LimitError(fmt::format("{}: the sweep is beyond the limit of {} runs", line_label(entry.line),
                                   with_commas(kMaxSweepRuns)));
    }
    axes.push_back(read_axis(entry, folder));
    if (const auto other = std::ranges::find(fixed, entry.key, &Entry::key); other != fixed.end()) {
      refuse_line(entry.line, fmt::format("{} is swept, and also set on line {}", entry.key, other->line));
    }
  }
  return axes;
}

void set_parameter(Options& run, const Axis& axis, const std::string& value, int line) {
  if (is_game_file(run.game))
    refuse_line(line, axis.key + " is a parameter of built-in games, but the game is a file");
  const std::string game = with_parameter(run.game, axis.key + "=" + value);
  with_context(line_label(line), [&] { parameters_of(game); });
  run.game = game;
}

std::vector<Options> combinations(const Options& base, const std::vector<Axis>& axes, int line) {
  std::size_t count = 1;
  for (const Axis& axis : axes) count *= axis.values.size();
  std::vector<Options> runs(count, base);
  const auto for_each_value = [&](const auto& use) {
    std::size_t stride = count;
    for (const Axis& axis : axes) {
      stride /= axis.values.size();
      for (std::size_t run = 0; run < count; ++run)
        use(runs[run], axis, axis.values[run / stride % axis.values.size()]);
    }
  };
  for_each_value([](Options& run, const Axis& axis, const std::string& value) {
    if (!axis.parameter_line) set_option(run, axis.key, value);
  });
  if (runs[0].game.empty()) refuse_line(line, "the key 'game' is missing");
  for_each_value([](Options& run, const Axis& axis, const std::string& value) {
    if (axis.parameter_line) set_parameter(run, axis, value, *axis.parameter_line);
  });
  // Parameters may be valid only together, so the game is checked once it has them all.
  for (const Axis& axis : axes) {
    if (!axis.parameter_line) continue;
    for (Options& run : runs)
      with_context(line_label(*axis.parameter_line), [&] { set_option(run, "game", std::string(run.game)); });
    break;
  }
  return runs;
}

Config read_config(const YamlValue& root, const fs::path& folder, const Settings& flags) {
  if (root.kind == Kind::kBlank) refuse_line(1, "the file is empty; it needs at least the key 'game'");
  if (root.kind != Kind::kMap) refuse_line(root.line, "expected 'key: value', with a space after the colon");
  std::vector<std::string> known = option_keys();
  known.emplace_back("sweep");
  const std::vector<Entry> entries = entries_of(root);
  Options base;
  std::vector<Axis> axes;
  for (const Entry& entry : entries) {
    check_key(entry, "key", known);
    if (entry.key == "sweep") {
      axes = read_sweep(entry, entries, folder);
    } else if (const std::string text = option_text(entry, folder); !text.empty()) {
      set_option(base, entry.key, text);
    }
  }
  const bool is_sweep = !axes.empty();
  for (const auto& flag : flags) {
    set_option(base, flag.first, flag.second);
    std::erase_if(axes, [&](const Axis& axis) { return axis.key == normal_key(flag.first); });
  }

  return {combinations(base, axes, root.line), is_sweep, base.out};
}

void check_flags(const Settings& flags) {
  Options checked;
  for (const auto& [key, text] : flags) set_option(checked, key, text);
}

}  // namespace

Config load_config(const fs::path& file, const Settings& flags) {
  return parse_config(read_text_file(file, kMaxConfigBytes), file, flags);
}

Config parse_config(const std::string& text, const fs::path& file, const Settings& flags) {
  // First, so that a bad flag is not blamed on the file.
  check_flags(flags);
  Config config =
      with_context(file, [&] { return read_config(parse_yaml(text), absolute(file).parent_path(), flags); });
  for (std::size_t number = 1; number <= config.runs.size(); ++number) {
    Options& run = config.runs[number - 1];
    if (config.is_sweep && !config.out.empty()) run.out /= fmt::format("{:04}", number);
    with_context(file.string() + (config.is_sweep ? fmt::format(": run {}", number) : ""),
                 [&] { check_options(run); });
  }
  return config;
}

bool is_config_path(std::string_view argument) {
  const std::string lower = lowercase(argument);
  return lower.ends_with(".yaml") || lower.ends_with(".yml");
}

}  // namespace correq
