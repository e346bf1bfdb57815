// An equilibrium's exports for Python.
#include <sstream>

#include "base/system/output_stream.h"
#include "front/python/bindings.h"
#include "run/queries/explain.h"
#include "run/queries/export_equilibrium.h"

namespace correq {
namespace {

/// The layout of PLAN in _result.py.
struct PlanRow {
  std::array<std::int64_t, 4> moves;
  double probability;
};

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
                                   python_text(action.label), action.probability, action.overall, set.reached,
                                   action.in_play, role_name(set.role)));
      }
    }
  }
  return rows;
}

nb::tuple explanation_texts(nb::handle listener, const std::function<Explanation(const Hooks&)>& work) {
  const Explanation found = call(listener, work);
  return nb::make_tuple(explanation_json(found), python_text(explanation_report(found)),
                        python_text(found.picture));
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

}  // namespace

void bind_equilibria(nb::module_& module) {
  nb::class_<Equilibrium>(module, "Equilibrium")
      .def_prop_ro("game", [](const Equilibrium& found) { return SharedGame{found.game}; })
      .def_prop_ro("exists", &Equilibrium::exists)
      .def("plan", plan_rows)
      .def("joint",
           [](const Equilibrium& found, nb::handle listener) {
             return numpy_bytes(
                 call(listener, [&](const Hooks& hooks) { return joint_of(found, poll_of(hooks)).cells; }));
           })
      .def("ratings",
           [](const Equilibrium& found, nb::handle listener) {
             return call(listener, [&](const Hooks& hooks) {
               return ratings_of(found, joint_of(found, poll_of(hooks)), poll_of(hooks));
             });
           })
      .def("mediator", mediator_rows)
      .def("explain",
           [](const Equilibrium& found, std::size_t top, nb::handle listener) {
             return explanation_texts(listener,
                                      [&](const Hooks& hooks) { return explain(found, top, {}, hooks); });
           })
      .def("text",
           [](const Equilibrium& found, const std::string& format, nb::handle listener) {
             return streamed_text(listener, [&](std::ostream& out, const Hooks& hooks) {
               export_equilibrium(out, found, find_export_format(format), {}, hooks);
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
  module.def("explain",
             [](const Path& folder, std::size_t top, const Keywords& keywords, nb::handle listener) {
               const Options options = options_of(keywords);
               return explanation_texts(
                   listener, [&](const Hooks& hooks) { return explain_run(folder, top, options, hooks); });
             });
  module.def("load_equilibrium", [](const Path& folder, const Keywords& keywords, nb::handle listener) {
    const Options options = options_of(keywords);
    return call(listener, [&](const Hooks& hooks) { return load_equilibrium(folder, options, hooks, true); });
  });
}

}  // namespace correq
