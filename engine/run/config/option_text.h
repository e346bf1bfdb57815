#pragma once

#include <filesystem>
#include <string>

#include "correq/options.h"

namespace correq {

/// A YAML file with every option, which `load_config` reads back equal once it is saved in `folder`.
/// Paths inside `folder` are written relative to it, so that it can be moved; the others are absolute.
std::string config_text(const Options& options, const std::filesystem::path& folder);

}  // namespace correq
