#pragma once

#include <string>
#include <string_view>

namespace correq {

/// A user's text as one quoted cell. An apostrophe goes before whatever a spreadsheet could take for the
/// start of a formula. Tabs and line feeds stay; other control characters are escaped, as by `printable`.
std::string csv_text(std::string_view text);

}  // namespace correq
