// What the sources that write JSON share.
#pragma once

#include <nlohmann/json.hpp>

#include "base/system/resources.h"
#include "correq/solve.h"
#include "judge/verify/verify.h"

namespace correq {

using Json = nlohmann::ordered_json;

/// NaN becomes null. A path that is not UTF-8 must not make the output invalid.
inline std::string json_text(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

inline Json or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

inline Json build_object(const Build& build) {
  return {{"version", or_null(build.version)},
          {"commit", or_null(build.commit)},
          {"compiler", or_null(build.compiler)},
          {"simd", or_null(build.simd)}};
}

inline Build build_from(const Json& json) {
  const auto text = [&](const char* key) {
    return json.at(key).is_null() ? "" : json[key].get<std::string>();
  };
  return {text("version"), text("commit"), text("compiler"), text("simd")};
}

inline Json machine_object(const Machine& machine) {
  return {{"host", machine.host},
          {"system", machine.system},
          {"processor", machine.processor},
          {"cores", machine.cores},
          {"memory_bytes", machine.memory_bytes}};
}

Json move_object(const NamedMove& move);
Json trigger_object(const WorstTrigger& trigger);
Json conditions_array(std::span<const Requirement> conditions);

}  // namespace correq
