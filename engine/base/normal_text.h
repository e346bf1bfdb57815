#pragma once

#include <string>
#include <string_view>

namespace correq {

/// Unicode's composed form, in which an accented letter has one spelling. macOS often saves the other. Text
/// that is not UTF-8 stays as it is.
std::string composed(std::string_view text);

}  // namespace correq
