// correq._engine, which is private to the package; _engine.pyi lists its names. Results cross as the
// command's JSON, so that both always agree.
#include "base/system/output_stream.h"
#include "front/python/bindings.h"
#include "games/forms/expand.h"
#include "games/forms/remember.h"
#include "results/present/json.h"
#include "run/queries/bench.h"
#include "run/queries/find_region.h"
#include "run/queries/game_files.h"
#include "run/queries/info.h"
#include "run/solve/run.h"
#include "run/store/run_folder.h"
#include "run/sweep/sweep.h"

namespace correq {
namespace {

void translate_error(const std::exception_ptr& thrown, void*) {
  const auto raise = [](nb::handle type, const std::exception& error) {
    std::string message = error.what();
    if (message.ends_with(kRecallAdvice)) message += " (in Python, remember=True)";
    PyErr_SetObject(type.ptr(), python_text(message).ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const LimitError& error) {
    raise(nb::module_::import_("correq._errors").attr("LimitError"), error);
  } catch (const InputError& error) {
    raise(nb::module_::import_("correq._errors").attr("InputError"), error);
  } catch (const FileError& error) {
    raise(PyExc_OSError, error);
  }
}

nb::tuple run_and_convert(nb::handle listener, const std::function<Run(const Hooks&)>& work) {
  Run run;
  std::vector<HistoryRow> history = run_call(listener, [&](const Hooks& hooks) { run = work(hooks); });
  return nb::make_tuple(result_json(run.result), std::move(run.equilibrium), numpy_bytes(std::move(history)));
}

// The options of a config file, of a GAME or, given neither, of the keywords alone.
Options options_to_solve(const std::optional<Path>& subject, const Keywords& keywords) {
  if (subject && is_config_path(subject->native())) {
    const Config config = load_config(*subject, settings_of(keywords));
    if (config.is_sweep) throw InputError(subject->string() + ": this is a sweep; use correq.sweep");
    return config.runs.front();
  }
  Options options = options_of(keywords);
  options.game = subject.value_or("");
  return options;
}

std::string sweep_json(const Path& subject, const Keywords& keywords, nb::handle listener) {
  const Settings settings = settings_of(keywords);
  return call(listener, [&](const Hooks& hooks) {
    if (is_sweep_folder(subject)) return summary_json(resume_sweep(subject, settings, {}, hooks));
    const Config config = is_config_path(subject.native()) ? load_config(subject, settings) : Config{};
    if (!config.is_sweep)
      throw InputError(subject.string() + ": this is neither a sweep's config nor its folder");
    return summary_json(run_sweep(config, {}, hooks));
  });
}

void bind_runs(nb::module_& module) {
  nb::class_<Options>(module, "Options")
      .def_prop_ro("game", [](const Options& options) { return Path(options.game); })
      .def("text", [](const Options& options, const std::string& key) {
        return python_text(get_option(options, key));
      });
  module.def("options_to_solve", options_to_solve, nb::arg().none(), nb::arg());
  module.def("stored_options", [](const Path& folder) { return RunFiles{folder}.read_options(); });
  module.def("stored_result", [](const Path& folder) {
    const std::optional<Result> result = RunFiles{folder}.read_result();
    return result ? std::optional(result_json(*result)) : std::nullopt;
  });
  module.def(
      "solve",
      [](const Options& options, const SharedGame* own, const std::vector<double>& leaf_values,
         nb::handle listener) {
        const RunRequest request{options, own != nullptr ? own->game : nullptr, leaf_values};
        return run_and_convert(listener, [&](const Hooks& hooks) { return start_run(request, hooks); });
      },
      nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
  module.def("resume", [](const Path& folder, const Keywords& keywords, nb::handle listener) {
    const Settings settings = settings_of(keywords);
    return run_and_convert(listener, [&](const Hooks& hooks) {
      if (resumes_by_config(folder)) {
        const Config config = config_to_resume(folder, settings);
        if (!config.is_sweep) return start_run({.options = config.runs.front(), .continues = true}, hooks);
        throw InputError(folder.string() + ": this is a sweep; give its folder to correq.sweep");
      }
      if (is_sweep_folder(folder)) throw InputError(folder.string() + ": this is a sweep; use correq.sweep");
      Run run = resume_run(folder, settings, hooks);
      update_summary_above(folder);
      return run;
    });
  });
  module.def("folder_to_resume", [](const Path& subject, const Keywords& keywords) {
    return resumes_by_config(subject) ? config_to_resume(subject, settings_of(keywords)).out : subject;
  });
  module.def("stored_outlook", [](const Path& folder) {
    return outlook_json(RunFiles{folder}.read_outlook().value_or(Outlook()));
  });
  module.def("sweep", sweep_json);
  module.def("sweep_text", [](const nb::bytes& text, const Keywords& keywords, nb::handle listener) {
    const Config config = parse_config({text.c_str(), text.size()}, "the dict", settings_of(keywords));
    if (!config.is_sweep) throw InputError("the dict needs the key 'sweep', with the lists of values to try");
    return call(listener, [&](const Hooks& hooks) { return summary_json(run_sweep(config, {}, hooks)); });
  });
  module.def("is_config_path", [](const Path& subject) { return is_config_path(subject.native()); });
  module.def("is_sweep_folder", is_sweep_folder);
}

// Binds `function(game, extra..., options, hooks)`, which returns JSON.
template <class... Extra, class Function>
void bind_query(nb::module_& module, const char* name, Function function) {
  module.def(name, [function](const SharedGame& shared, const Extra&... extra, const Keywords& keywords,
                              nb::handle listener) {
    const Options options = options_of(keywords);
    return call(listener,
                [&](const Hooks& hooks) { return function(*shared.game, extra..., options, hooks); });
  });
}

void bind_queries(nb::module_& module) {
  bind_query(module, "info", [](const auto&... arguments) { return info_json(info(arguments...)); });
  bind_query<std::array<int, 2>>(
      module, "region",
      [](const Game& game, std::array<int, 2> players, const Options& options, const Hooks& hooks) {
        return region_json(find_region(game, options, hooks, players));
      });
  bind_query<std::array<int, 2>, std::size_t, std::string, Path>(
      module, "export_vertex",
      [](const Game& game, std::array<int, 2> players, std::size_t vertex, const std::string& format,
         const Path& file, const Options& options, const Hooks& hooks) {
        return region_json(
            export_vertex(game, options, hooks, players, vertex, find_export_format(format), file));
      });
  bind_query<std::string>(
      module, "verify_text",
      [](const Game& game, const std::string& text, const Options& options, const Hooks& hooks) {
        return verification_json(verify_contents(game, text, options, hooks));
      });
  bind_query<Doubles>(
      module, "verify_joint",
      [](const Game& game, const Doubles& cells, const Options& options, const Hooks& hooks) {
        return verification_json(verify_cells(game, {cells.data(), cells.size()}, options, hooks));
      });
  bind_query<Path>(module, "verify_file",
                   [](const auto&... arguments) { return verification_json(verify(arguments...)); });
  module.def("convert", [](const SharedGame& shared, const Path& file, bool portable,
                           const Keywords& keywords, nb::handle listener) {
    const Options options = options_of(keywords);
    run_call(listener, [&](const Hooks& hooks) { convert(*shared.game, file, options, hooks, portable); });
  });
  module.def("info_of_config", [](const Options& options, nb::handle listener) {
    return call(listener, [&](const Hooks& hooks) {
      return info_json(game_info(GameSource(options.game), options, hooks));
    });
  });
  bind_query<std::string, std::string>(
      module, "bench",
      [](const Game& game, const std::string& threads, const std::string& file, const Options& options,
         const Hooks& hooks) {
        const std::optional<Bench> earlier = file.empty() ? std::nullopt : std::optional(read_bench(file));
        return bench_json(
            run_bench(game, options, threads.empty() ? std::vector<int>() : parse_thread_counts(threads),
                      earlier, hooks),
            earlier);
      });
  module.attr("bench_game") = kBenchGame;
  module.def("catalog", catalog_json);
  module.def("option_table", [] {
    nb::list table;
    for (const OptionSpec& spec : option_table())
      table.append(nb::make_tuple(spec.key, spec.syntax, spec.help, spec.default_text(), spec.on_resume));
    return table;
  });
  module.def("write_file", [](const Path& file, const std::string& text) {
    stream_to_file(file, [&](std::ostream& out) { out << text; });
  });
}

}  // namespace
}  // namespace correq

// NOLINTNEXTLINE(performance-unnecessary-value-param)
NB_MODULE(_engine, module) {
  // A notebook's results often outlive the interpreter's last collection.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(correq::translate_error);
  correq::MemoryBudget::leave_out_the_host();
  module.attr("version") = correq::version();
  module.attr("max_history_rows") = correq::kMaxHistoryRows;
  module.attr("max_players") = correq::kMaxPlayers;
  module.attr("max_payoff") = correq::kMaxPayoff;
  module.attr("max_depth") = correq::kMaxDepth;
  correq::bind_games(module);
  correq::bind_equilibria(module);
  correq::bind_runs(module);
  correq::bind_queries(module);
}
