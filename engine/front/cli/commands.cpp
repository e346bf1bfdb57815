#include "front/cli/commands.h"

#include <fmt/format.h>

#include <algorithm>
#include <iostream>
#include <map>

#include "base/names.h"
#include "base/system/output_stream.h"
#include "base/system/stop_signals.h"
#include "base/words.h"
#include "front/cli/python_report.h"
#include "results/present/json.h"
#include "results/present/reports.h"
#include "run/config/option_table.h"
#include "run/problem/supervisor.h"
#include "run/queries/bench.h"
#include "run/queries/explain.h"
#include "run/queries/export_equilibrium.h"
#include "run/queries/find_region.h"
#include "run/queries/folder_status.h"
#include "run/queries/game_files.h"
#include "run/queries/info.h"
#include "run/solve/run.h"
#include "run/store/run_folder.h"
#include "run/sweep/sweep.h"

namespace correq {
namespace {

ExitCode exit_code_for(bool is_done) { return is_done ? ExitCode::kDone : ExitCode::kUnfinished; }

class Commands {
 public:
  Commands(const Arguments& arguments, Console& console, Team* team)
      : arguments_(arguments), console_(console), hooks_(console.hooks()), team_(team) {
    if (team != nullptr)
      hooks_.stop = [team] { return StopSignals::requested() || team->is_asked_to_stop(); };
  }

  ExitCode list_games() {
    print(catalog_json(), catalog_report());
    return ExitCode::kDone;
  }

  ExitCode show_info() {
    const Config config = subject_config();
    std::vector<std::string> objects;
    std::vector<std::string> reports;
    for (const Options& options : config.runs) {
      const GameSource game(options.game);
      const GameInfo counts = game_info(game, options, hooks_);
      objects.push_back(info_json(counts));
      reports.push_back(
          (config.is_sweep ? fmt::format("run {} of {}\n", objects.size(), config.runs.size()) : "") +
          info_report(game.name(), counts));
    }
    print(config.is_sweep ? "{\"runs\":[" + join(objects, ",") + "]}" : objects.front(), join(reports, "\n"));
    return ExitCode::kDone;
  }

  ExitCode bench_subject() {
    const std::optional<Bench> earlier =
        arguments_.file.empty() ? std::nullopt : std::optional(read_bench(arguments_.file));
    const Bench bench = run_bench(arguments_.subject.empty() ? GameSource(kBenchGame) : subject_game(),
                                  flag_options(), arguments_.threads, earlier, hooks_);
    print(bench_json(bench, earlier), bench_report(bench, earlier));
    return ExitCode::kDone;
  }

  ExitCode solve_subject() { return solve_config(subject_config(), arguments_.continues); }

  ExitCode solve_config(const Config& config, bool continues) {
    if (arguments_.count_runs) return print_run_count(config.runs.size());
    if (continues && config.out.empty()) throw InputError("--continue needs a run folder: give --out");
    if (config.is_sweep) return print_rows(run_sweep(config, sweep_settings(continues), hooks_));
    check_single_run();
    return print_run(
        start_run({.options = config.runs.front(), .continues = continues, .team = team_}, hooks_));
  }

  ExitCode resume_subject() {
    const std::string& folder = arguments_.subject;
    if (resumes_by_config(folder)) {
      Settings flags = arguments_.settings;
      if (!arguments_.file.empty()) flags.emplace_back("out", arguments_.file);
      return solve_config(config_to_resume(folder, flags), true);
    }
    if (!arguments_.file.empty()) throw InputError("--out goes with a config file; a folder needs none");
    const bool is_sweep = is_sweep_folder(folder);
    if (arguments_.count_runs) return print_run_count(is_sweep ? numbered_runs(folder).size() : 1);
    if (is_sweep) return print_rows(resume_sweep(folder, arguments_.settings, sweep_settings(false), hooks_));
    check_single_run();
    const Run run = resume_run(folder, arguments_.settings, hooks_, team_);
    const ExitCode code = print_run(run);
    update_summary_above(folder, hooks_);
    return code;
  }

  ExitCode show_status() {
    std::exception_ptr failure;
    std::vector<FolderStatus> folders;
    for (const std::string& folder : arguments_.folders) {
      stop_on_signal();
      folders.push_back(read_status(folder, failure));
    }
    print(status_json(folders), status_report(folders));
    if (failure) std::rethrow_exception(failure);
    return ExitCode::kDone;
  }

  ExitCode export_subject() {
    const ExportFormat format = find_export_format(arguments_.format);
    return write_equilibrium([&](std::ostream& out, const Equilibrium& loaded) {
      export_equilibrium(out, loaded, format, flag_options(), {.stop = hooks_.stop});
    });
  }

  ExitCode explain_subject() {
    const Explanation explanation = explain_run(arguments_.subject, arguments_.top, flag_options(), hooks_);
    print(explanation_json(explanation), explanation_report(explanation));
    if (arguments_.file.empty()) return ExitCode::kDone;
    if (explanation.picture.empty()) throw LimitError("--picture: the game is too large to draw");
    stream_to_file(arguments_.file, [&](std::ostream& out) { out << explanation.picture; });
    return ExitCode::kDone;
  }

  ExitCode sample_subject() {
    return write_equilibrium([&](std::ostream& out, const Equilibrium& loaded) {
      sample_equilibrium(out, loaded, arguments_.count, arguments_.seed, stop_on_signal);
    });
  }

  ExitCode verify_subject() {
    const Options options = flag_options();
    const Verification checked = verify(subject_game(), arguments_.file, options, hooks_);
    print(verification_json(checked), verification_report(checked));
    return exit_code_for(checked.passed());
  }

  ExitCode show_region() {
    const Options options = flag_options();
    const PayoffRegion region =
        arguments_.vertex
            ? export_vertex(subject_game(), options, hooks_, arguments_.players, *arguments_.vertex,
                            find_export_format(arguments_.format.empty() ? "mixture" : arguments_.format),
                            arguments_.file)
            : find_region(subject_game(), options, hooks_, arguments_.players);
    print(region_json(region), region_report(region));
    return exit_code_for(region.status == Status::kConverged);
  }

  ExitCode convert_subject() {
    const Options options = flag_options();
    convert(subject_game(), arguments_.file, options, hooks_, arguments_.portable);
    return ExitCode::kDone;
  }

  ExitCode report_subject() { hand_over_report(arguments_.subject, arguments_.file); }

 private:
  Options flag_options() const {
    Options options;
    for (const auto& [key, text] : arguments_.settings) set_option(options, key, text);
    return options;
  }

  GameSource subject_game() const {
    if (!is_config_path(arguments_.subject)) return GameSource(arguments_.subject);
    throw InputError(
        fmt::format("{}: {} takes a game, not a config file", arguments_.subject, arguments_.command));
  }

  Config subject_config() const {
    if (is_config_path(arguments_.subject)) return load_config(arguments_.subject, arguments_.settings);
    Options options = flag_options();
    if (!options.game.empty())
      throw InputError("--game replaces the game of a config file, but a game is given already");
    options.game = arguments_.subject;
    return {{options}, false, options.out};
  }

  void check_single_run() const {
    if (arguments_.run > 1U) throw InputError("--run: this is not a sweep, so its only run is number 1");
  }

  SweepSettings sweep_settings(bool continues) {
    return {arguments_.run, continues,
            [this](const SummaryRow& row, std::size_t runs) {
              std::string title = fmt::format("run {} of {}:", row.number, runs);
              for (const auto& [key, text] : row.settings) title += fmt::format(" {}={}", key, text);
              console_.begin(title);
            },
            team_};
  }

  void print(const std::string& json, const std::string& report) {
    console_.clear_line();
    std::cout << (arguments_.json ? json + "\n" : report) << std::flush;
  }

  ExitCode print_run_count(std::size_t runs) {
    print(fmt::format("{{\"runs\":{}}}", runs), fmt::format("{}\n", runs));
    return ExitCode::kDone;
  }

  ExitCode print_result(const Result& result) {
    print(result_json(result), result_report(result));
    return exit_code_for(result.status == Status::kConverged);
  }

  ExitCode print_run(const Run& run) {
    const ExitCode code = print_result(run.result);
    if (!arguments_.json) print_if_small(std::cout, run.equilibrium);
    return code;
  }

  ExitCode print_rows(const std::vector<SummaryRow>& rows) {
    if (const std::optional<Result>& only = rows.front().result; only && arguments_.run)
      return print_result(*only);
    print(summary_json(rows), summary_report(rows));
    const auto count = [&](const std::string& status) {
      return std::ranges::count(rows, status, &SummaryRow::status);
    };
    // A stop request comes first, since a scheduler's script must know to resume.
    if (count("refused") > 0 && !hooks_.stop()) return ExitCode::kBadInput;
    return exit_code_for(count(name_of(Status::kConverged)) == std::ssize(rows));
  }

  ExitCode write_equilibrium(const std::function<void(std::ostream&, const Equilibrium&)>& write) {
    const StreamWriter load_and_write = [&](std::ostream& out) {
      const Equilibrium loaded = load_equilibrium(arguments_.subject, flag_options(), hooks_);
      console_.clear_line();
      write(out, loaded);
    };
    // The file is opened first, so that an unwritable one is found before the work.
    arguments_.file.empty() || arguments_.file == "-" ? load_and_write(std::cout)
                                                      : stream_to_file(arguments_.file, load_and_write);
    return ExitCode::kDone;
  }

  const Arguments& arguments_;
  Console& console_;
  Hooks hooks_;
  Team* team_;
};

}  // namespace

ExitCode run_command(const Arguments& arguments, Console& console, Team* team) {
  if (team != nullptr && arguments.command != "solve" && arguments.command != "resume") {
    throw InputError(fmt::format("correq-mpi only solves and resumes; use the plain command, `correq {}`",
                                 arguments.command));
  }
  const std::map<std::string, ExitCode (Commands::*)()> commands{
      {"games", &Commands::list_games},        {"info", &Commands::show_info},
      {"solve", &Commands::solve_subject},     {"resume", &Commands::resume_subject},
      {"export", &Commands::export_subject},   {"sample", &Commands::sample_subject},
      {"verify", &Commands::verify_subject},   {"region", &Commands::show_region},
      {"convert", &Commands::convert_subject}, {"report", &Commands::report_subject},
      {"status", &Commands::show_status},      {"bench", &Commands::bench_subject},
      {"explain", &Commands::explain_subject}};
  return (Commands(arguments, console, team).*commands.at(arguments.command))();
}

}  // namespace correq
