// correq._engine, which is private to the package; _engine.pyi lists its names. Results cross as the
// command's JSON, so that both always agree.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <sstream>

#include "base/system/output_stream.h"
#include "front/python/call.h"
#include "games/formats/load_game.h"
#include "games/formats/tree_builder.h"
#include "games/forms/expand.h"
#include "games/forms/labels.h"
#include "games/forms/remember.h"
#include "results/present/json.h"
#include "run/config/option_table.h"
#include "run/problem/problem.h"
#include "run/queries/bench.h"
#include "run/queries/export_equilibrium.h"
#include "run/queries/find_region.h"
#include "run/queries/game_files.h"
#include "run/queries/info.h"
#include "run/solve/run.h"
#include "run/store/run_folder.h"
#include "run/sweep/sweep.h"

namespace correq {
namespace {

namespace nb = nanobind;
using Path = std::filesystem::path;
/// Values are bytes, since they may be paths.
using Keywords = std::vector<std::pair<std::string, nb::bytes>>;

struct SharedGame {
  std::shared_ptr<const Game> game;
};

/// The layout of PLAN in _result.py.
struct PlanRow {
  std::array<std::int64_t, 4> moves;
  double probability;
};

Settings settings_of(const Keywords& keywords) {
  Settings settings;
  for (const auto& [key, text] : keywords) settings.emplace_back(key, std::string(text.c_str(), text.size()));
  return settings;
}

Options options_of(const Keywords& keywords) {
  Options options;
  for (const auto& [key, text] : settings_of(keywords)) set_option(options, key, text);
  return options;
}

template <class Work>
auto call(nb::handle listener, const Work& work) {
  decltype(work(Hooks{})) result;
  run_call(listener, [&](const Hooks& hooks) { result = work(hooks); });
  return result;
}

// The rows' bytes, without a copy.
template <class Row>
nb::object numpy_bytes(std::vector<Row> rows) {
  auto* kept = new std::vector<Row>(std::move(rows));
  const nb::capsule owner(kept,
                          [](void* pointer) noexcept { delete static_cast<std::vector<Row>*>(pointer); });
  return nb::cast(
      nb::ndarray<nb::numpy, std::uint8_t, nb::ndim<1>>(kept->data(), {kept->size() * sizeof(Row)}, owner));
}

nb::list python_texts(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(python_text(text));
  return list;
}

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

nb::list list_infosets(const SharedGame& shared, nb::handle listener) {
  const Game& game = *shared.game;
  const GameLabels labels = call(listener, [&](const Hooks& hooks) {
    Supervisor supervisor({}, hooks);
    refuse_if_too_large(game, supervisor);
    GameLabels found;
    const Poll poll = supervisor.poll();
    supervisor.workers().execute([&] {
      found = game.players() == 2
                  ? collect_labels(game, expand(game, ForcedMoves::kRemove, poll), poll)
                  : collect_labels(game, expand_form(game, {}, poll, supervisor.admit("the game")), poll);
    });
    return found;
  });
  nb::list sets;
  for (int player = 0; player < game.players(); ++player) {
    for (const auto& [number, label, actions] : labels[player])
      sets.append(nb::make_tuple(player + 1, number, python_text(label), python_texts(actions)));
  }
  return sets;
}

void visit_leaves(const SharedGame& shared, const nb::callable& visit) {
  refuse_if_too_large(*shared.game, Supervisor({}, {}));
  for_each_leaf(*shared.game, [&](const std::vector<std::string>& actions, std::span<const double> payoffs) {
    nb::list values;
    for (const double payoff : payoffs) values.append(payoff);
    visit(nb::tuple(python_texts(actions)), nb::tuple(values));
  });
}

nb::list list_split_sets(const SharedGame& shared) {
  nb::list sets;
  for (const auto& [player, piece, original] : split_sets_of(*shared.game))
    sets.append(nb::make_tuple(player + 1, piece, original));
  return sets;
}

SharedGame open_game(const GameSource& source, bool remembers, nb::handle listener) {
  return call(listener, [&](const Hooks& hooks) {
    Supervisor supervisor({}, hooks);
    return SharedGame{source.open(supervisor, remembers)};
  });
}

void bind_games(nb::module_& module) {
  nb::class_<SharedGame>(module, "Game")
      .def_prop_ro("name", [](const SharedGame& shared) { return python_text(shared.game->name()); })
      .def_prop_ro("players", [](const SharedGame& shared) { return shared.game->players(); })
      .def("split_sets", list_split_sets)
      .def("infosets", list_infosets)
      .def("visit_leaves", visit_leaves);
  module.def("load_game", [](const Path& game, bool remembers, nb::handle listener) {
    return open_game(GameSource(game.string()), remembers, listener);
  });
  module.def("remember", [](const SharedGame& shared, nb::handle listener) {
    return open_game(GameSource(shared.game), true, listener);
  });
  module.def("is_game_file", [](const Path& game) { return is_game_file(game); });
  nb::class_<TreeBuilder>(module, "TreeBuilder")
      .def("__init__",
           [](TreeBuilder* builder, const std::string& name, const std::vector<std::string>& players,
              bool remembers) {
             new (builder) TreeBuilder(name, players, remembers ? Recall::kAny : Recall::kPerfect);
           })
      .def("describe_set",
           [](TreeBuilder& builder, int player, std::int64_t number, const std::string& label,
              const std::vector<std::string>& actions, const std::vector<double>& probabilities) {
             const Turn turn = player == 0 ? Turn::kChance : turn_of(player - 1);
             return builder.describe_set(turn, number, label, actions, probabilities);
           })
      .def("add_node", [](TreeBuilder& builder, Index set) { builder.add_node(set); })
      .def("add_leaf",
           [](TreeBuilder& builder, const std::vector<double>& payoffs) { builder.add_leaf(payoffs); })
      .def("finish", [](TreeBuilder& builder) { return SharedGame{std::move(builder).finish()}; });
}

nb::object plan_rows(const Equilibrium& found, nb::handle listener) {
  return numpy_bytes(call(listener, [&](const Hooks& hooks) {
    std::vector<PlanRow> rows;
    const auto add = [&](const PlanEntry& entry) {
      const auto& [first, second] = entry.moves;
      rows.push_back({{first.infoset, first.action, second.infoset, second.action}, entry.probability});
    };
    for_each_entry_of(found, add, poll_of(hooks));
    return rows;
  }));
}

nb::list mediator_rows(const Equilibrium& found, nb::handle listener) {
  const Mediator mediator =
      call(listener, [&](const Hooks& hooks) { return mediator_of(found, poll_of(hooks)); });
  nb::list rows;
  for (int player = 0; player < mediator.players(); ++player) {
    const nb::str name = python_text(mediator.player_names[player]);
    for (const MediatorSet& set : mediator.sets[player]) {
      int position = 0;
      for (const MediatorAction& action : set.actions) {
        rows.append(nb::make_tuple(player + 1, name, set.number, python_text(set.label), ++position,
                                   python_text(action.label), action.probability, action.overall,
                                   set.reached));
      }
    }
  }
  return rows;
}

std::string streamed_text(nb::handle listener,
                          const std::function<void(std::ostream&, const Hooks&)>& write) {
  return call(listener, [&](const Hooks& hooks) {
    std::ostringstream out;
    out.exceptions(std::ios::badbit);
    write(out, hooks);
    return std::move(out).str();
  });
}

void bind_equilibria(nb::module_& module) {
  nb::class_<Equilibrium>(module, "Equilibrium")
      .def_prop_ro("game", [](const Equilibrium& found) { return SharedGame{found.game}; })
      .def_prop_ro("exists", &Equilibrium::exists)
      .def("plan", plan_rows)
      .def("mediator", mediator_rows)
      .def("mixture",
           [](const Equilibrium& found, nb::handle listener) {
             return streamed_text(listener, [&](std::ostream& out, const Hooks& hooks) {
               export_equilibrium(out, found, ExportFormat::kMixture, {}, hooks);
             });
           })
      .def("sample",
           [](const Equilibrium& found, std::uint64_t count, std::uint64_t seed, nb::handle listener) {
             return streamed_text(listener, [&](std::ostream& out, const Hooks& hooks) {
               sample_equilibrium(out, found, count, seed, poll_of(hooks));
             });
           })
      .def("export", [](const Equilibrium& found, const std::string& format, const Path& file,
                        nb::handle listener) {
        const ExportFormat chosen = find_export_format(format);
        run_call(listener, [&](const Hooks& hooks) {
          stream_to_file(file, [&](std::ostream& out) { export_equilibrium(out, found, chosen, {}, hooks); });
        });
      });
  module.def("load_equilibrium", [](const Path& folder, const Keywords& keywords, nb::handle listener) {
    const Options options = options_of(keywords);
    return call(listener, [&](const Hooks& hooks) { return load_equilibrium(folder, options, hooks); });
  });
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
  bind_query<std::string>(
      module, "verify_text",
      [](const Game& game, const std::string& text, const Options& options, const Hooks& hooks) {
        return verification_json(verify_contents(game, text, options, hooks));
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
  module.attr("version") = correq::version();
  module.attr("max_history_rows") = correq::kMaxHistoryRows;
  module.attr("max_players") = correq::kMaxPlayers;
  module.attr("max_depth") = correq::kMaxDepth;
  correq::bind_games(module);
  correq::bind_equilibria(module);
  correq::bind_runs(module);
  correq::bind_queries(module);
}
