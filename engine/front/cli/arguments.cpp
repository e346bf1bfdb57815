#include "front/cli/arguments.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "base/numbers.h"
#include "base/words.h"
#include "run/config/option_table.h"
#include "run/queries/bench.h"
#include "run/solve/run.h"

namespace correq {
namespace {

constexpr const char* kGameHelp =
    "A .efg, .nfg, .gbt or .csv file, or a built-in game such as goofspiel(ranks=5)";

class Parser {
 public:
  Parser() {
    app_.set_version_flag("--version", [] {
      const Build build = this_build();
      return fmt::format("correq {}\ncommit {}\ncompiler {}\nsimd {}", build.version, build.commit,
                         build.compiler, build.simd);
    });
    app_.require_subcommand(1);
    app_.footer(
        "Exit codes: 0 done, 1 failure, 2 bad input, 3 stopped early, not proved the best, or a violation "
        "found.");
    add_json(add_command("games", "List the built-in games"));
    add_json(add_command("info", "Count a game's sizes, and predict the memory of a solve", "CONFIG|GAME",
                         "A .yaml file, or a game",
                         {"concept", "objective", "require", "committed", "team", "epsilon", "method",
                          "precision", "average", "threads", "memory_limit"}));
    add_solve_and_resume();
    CLI::App& status = add_command("status", "Show how runs and sweeps are getting on");
    status.add_option("DIR", arguments_.folders, "Their folders")->required();
    add_json(status);
    add_bench();
    CLI::App& explain =
        add_command("explain", "Show what happens in a run's equilibrium, and what holds it together", "DIR",
                    "The run folder", {"threads", "memory_limit"});
    add_number(explain, "--top", arguments_.top, 1, "How many plays and triggers to list. Default: 10.");
    explain.add_option("--picture", arguments_.file, "Draw a small game's tree into this SVG file.")
        ->type_name("FILE");
    add_json(explain);
    add_exports();

    CLI::App& verify =
        add_command("verify", "Judge a mixture or a plan from the definitions", "GAME", kGameHelp,
                    {"concept", "require", "committed", "team", "epsilon", "tolerance", "gain_tolerance",
                     "threads", "memory_limit"});
    verify.add_option("FILE", arguments_.file, "A mixture (JSON), or a plan or a joint distribution (CSV)")
        ->required();
    add_json(verify);
    add_region();
    CLI::App& convert =
        add_command("convert", "Write a game as .efg, or its linear program as .mps", "GAME", kGameHelp,
                    {"concept", "objective", "require", "committed", "epsilon", "threads", "memory_limit"});
    add_output(convert, "A name that ends in .efg or .mps")->required();
    convert.add_flag("--portable", arguments_.portable,
                     "Suit the strictest readers: an .efg gets ASCII labels, and an .mps minimises the "
                     "negated objective.");
    add_output(add_command("report", "Write an HTML page about a run, with the Python package", "DIR",
                           "The run folder", {}),
               "Default: report.html in the folder.");
  }

  std::optional<Arguments> parse(int argc, const char* const* argv) {
    if (argc > 1) refuse_unknown_words(std::span(argv, argc).subspan(1));
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      app_.exit(request);
      return std::nullopt;
    } catch (const CLI::ParseError& error) {
      throw InputError(argc > 1 ? error.what() + std::string("; see --help")
                                : "a command is needed\n\n" + app_.help());
    }
    arguments_.command = app_.get_subcommands().front()->get_name();
    return arguments_;
  }

 private:
  CLI::App& add_command(const std::string& name, const std::string& help) {
    return *app_.add_subcommand(name, help);
  }

  CLI::App& add_command(const std::string& name, const std::string& help, const std::string& subject,
                        const std::string& subject_help, const std::vector<std::string>& keys) {
    CLI::App& command = add_command(name, help);
    command.add_option(subject, arguments_.subject, subject_help)->required();
    if (subject.ends_with("GAME")) add_remember(command);
    for (const std::string& key : keys) {
      if (key == "remember") continue;
      const OptionSpec& spec = find_option(key);
      const auto store = [this, key](const std::string& text) {
        arguments_.settings.emplace_back(key, text);
      };
      const std::string usual = name == "resume" ? "" : spec.default_text();
      if (key == "require") {
        add_require(command, spec);
        continue;
      }
      command
          .add_option_function<std::string>(spec.flag(), store,
                                            spec.help + (usual.empty() ? "" : " Default: " + usual + "."))
          ->type_name(spec.syntax)
          ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    }
    command.add_flag("-q,--quiet", arguments_.quiet, "Show no progress.");
    return command;
  }

  void add_require(CLI::App& command, const OptionSpec& spec) {
    const auto store = [this](const CLI::results_t& conditions) {
      arguments_.settings.emplace_back("require", join(conditions, ";"));
      return true;
    };
    command.add_option(spec.flag(), CLI::callback_t(store), spec.help + " It may be repeated.")
        ->type_name("CONDITION")
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }

  void add_remember(CLI::App& command) {
    const auto store = [this](std::int64_t count) {
      arguments_.settings.emplace_back("remember", count > 0 ? "yes" : "no");
    };
    command.add_flag_function("--remember", store, find_option("remember").help);
  }

  void add_json(CLI::App& command) {
    command.add_flag("--json", arguments_.json, "Print the result as one JSON object.");
  }

  CLI::Option* add_output(CLI::App& command, const std::string& help) {
    const auto store = [this](const std::string& text) {
      if (text.empty()) throw InputError("-o: expected a file's path");
      arguments_.file = text;
    };
    return command.add_option_function<std::string>("-o,--output", store, help)->type_name("FILE");
  }

  template <class Number>
  static void add_number(CLI::App& command, const std::string& flag, Number& number, std::int64_t least,
                         const std::string& help) {
    const auto store = [&number, flag, least](const std::string& text) {
      const std::int64_t value = parse_integer(trim(text)).value_or(-1);
      if (value < least)
        throw InputError(flag + ": expected a whole number from " + std::to_string(least) + ", not " +
                         quote(text));
      number = static_cast<std::uint64_t>(value);
    };
    command.add_option_function<std::string>(flag, store, help)->type_name("N");
  }

  void add_solve_and_resume() {
    std::vector<std::string> changeable;
    for (const OptionSpec& spec : option_table()) {
      if (spec.on_resume) changeable.push_back(spec.key);
    }
    CLI::App& solve =
        add_command("solve", "Find an equilibrium", "CONFIG|GAME", "A .yaml file, or a game", option_keys());
    CLI::App& resume = add_command("resume", "Continue a run or a sweep", "CONFIG|DIR",
                                   "Its folder, or the .yaml file that solve took", changeable);
    resume.add_option("--out", arguments_.file, "With a config: the folder, if solve got it as a flag.")
        ->type_name("DIR");
    solve.add_flag("--continue", arguments_.continues,
                   "Resume the run in the folder if there is one, and start it otherwise.");
    for (CLI::App* command : {&solve, &resume}) {
      add_number(*command, "--run", arguments_.run, 1, "Do only this run of a sweep, counted from 1.");
      command->add_flag("--count-runs", arguments_.count_runs, "Print the number of runs, and do none.");
      add_json(*command);
    }
  }

  void add_bench() {
    CLI::App& bench = add_command("bench", "Time an iteration on each number of threads", "GAME",
                                  std::string("Default: ") + kBenchGame + ".",
                                  {"concept", "objective", "require", "committed", "team", "epsilon",
                                   "method", "rule", "precision", "average", "memory_limit"});
    bench.get_option("GAME")->required(false);
    bench.get_option("--precision")->description("Default: f32 for regret minimisation.");
    bench.get_option("--method")
        ->description("Default: regret for two players, and else lottery.")
        ->type_name("regret|lottery");
    bench
        .add_option_function<std::string>(
            "--threads", [this](const std::string& text) { arguments_.threads = parse_thread_counts(text); },
            "Default: the powers of two, and all.")
        ->type_name("N,N,...");
    bench.add_option("--compare", arguments_.file, "Set what an earlier --json printed beside the figures.")
        ->type_name("FILE");
    add_json(bench);
  }

  void add_region() {
    CLI::App& region =
        add_command("region", "Find the payoff pairs that a concept can reach", "GAME", kGameHelp,
                    {"concept", "require", "committed", "epsilon", "method", "tolerance", "max_iterations",
                     "time_limit", "threads", "precision", "memory_limit"});
    const auto store = [this](const std::string& text) {
      const std::size_t comma = std::min(text.find(','), text.size());
      const std::array parts{text.substr(0, comma), text.substr(std::min(comma + 1, text.size()))};
      for (int axis = 0; axis < 2; ++axis) {
        const std::int64_t number = parse_integer(trim(parts[axis])).value_or(0);
        if (number < 1 || number > kMaxPlayers) {
          throw InputError("--players: expected two numbers from 1 to " + std::to_string(kMaxPlayers) +
                           ", such as 1,3, not " + quote(text));
        }
        arguments_.players[axis] = static_cast<int>(number) - 1;
      }
    };
    region.add_option_function<std::string>("--players", store, "Whose payoffs to show. Default: 1,2.")
        ->type_name("I,J");
    add_number(region, "--vertex", arguments_.vertex, 1,
               "Write the equilibrium at this vertex, counted from 1, to the file of -o.");
    CLI::Option* const vertex = region.get_option("--vertex");
    vertex->needs(add_output(region, "The file for that equilibrium.")->needs(vertex));
    region.add_option("--format", arguments_.format, "What to write of it, as for export. Default: mixture.")
        ->type_name("FORMAT")
        ->needs(vertex);
    add_json(region);
  }

  void add_exports() {
    const std::vector<std::string> resources{"threads", "memory_limit"};
    CLI::App& exporting =
        add_command("export", "Write a run's equilibrium", "DIR", "The run folder", resources);
    exporting.add_option("--format", arguments_.format, "What to write.")
        ->type_name("plan|mixture|mediator|joint|ratings|opponents")
        ->required();
    CLI::App& sample = add_command("sample", "Draw profiles of pure strategies from a run's equilibrium",
                                   "DIR", "The run folder", resources);
    add_number(sample, "--count", arguments_.count, 1, "How many to draw. Default: 1.");
    add_number(sample, "--seed", arguments_.seed, 0, "The same seed gives the same draws. Default: 0.");
    sample.add_flag("--json", arguments_.json, "Changes nothing: the draws are always one JSON object.");
    for (CLI::App* command : {&exporting, &sample}) add_output(*command, "Default: standard output.");
  }

  // CLI11 would not say what was meant.
  void refuse_unknown_words(std::span<const char* const> words) {
    const std::string name = words.front();
    if (name.starts_with('-')) return;
    std::vector<std::string> choices;
    for (const CLI::App* command : app_.get_subcommands({})) choices.push_back(command->get_name());
    if (std::ranges::count(choices, name) == 0) throw InputError(unknown_choice("command", name, choices));
    choices.clear();
    for (const CLI::Option* option : app_.get_subcommand(name)->get_options()) {
      for (const std::string& flag : option->get_lnames()) choices.push_back("--" + flag);
    }
    for (const std::string_view word : words) {
      if (word == "--") return;
      const std::string_view flag = word.substr(0, word.find('='));
      if (!flag.starts_with("--") || std::ranges::count(choices, flag) > 0) continue;
      throw InputError(name + ": " + unknown_choice("flag", flag, choices));
    }
  }

  CLI::App app_{"Correlated equilibria of extensive-form games.", "correq"};
  Arguments arguments_;
};

}  // namespace

std::optional<Arguments> parse_arguments(int argc, const char* const* argv) {
  return Parser().parse(argc, argv);
}

}  // namespace correq
