// What the parts of the module share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "front/python/call.h"
#include "run/config/config_file.h"
#include "run/config/option_table.h"

namespace correq {

namespace nb = nanobind;
using Path = std::filesystem::path;
/// Values are bytes, since they may be paths.
using Keywords = std::vector<std::pair<std::string, nb::bytes>>;

struct SharedGame {
  std::shared_ptr<const Game> game;
};

using Doubles = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;

inline Settings settings_of(const Keywords& keywords) {
  Settings settings;
  for (const auto& [key, text] : keywords) settings.emplace_back(key, std::string(text.c_str(), text.size()));
  return settings;
}

inline Options options_of(const Keywords& keywords) {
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

inline nb::list python_texts(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(python_text(text));
  return list;
}

void bind_games(nb::module_& module);
void bind_equilibria(nb::module_& module);

}  // namespace correq
