#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace correq {

struct Utf8Character {
  std::uint32_t code = 0;
  /// 0 if the text does not start with valid UTF-8.
  std::size_t bytes = 0;
};

/// The text must not be empty.
inline Utf8Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const auto bytes = static_cast<std::size_t>(std::countl_one(lead));
  if (bytes == 0) return {lead, 1};
  if (bytes == 1 || bytes > 4 || bytes > text.size()) return {};
  std::uint32_t code = lead & (0x7FU >> bytes);
  for (const char letter : text.substr(1, bytes - 1)) {
    const auto byte = static_cast<unsigned char>(letter);
    if ((byte & 0xC0U) != 0x80U) return {};
    code = code << 6U | (byte & 0x3FU);
  }
  constexpr std::array<std::uint32_t, 3> kLeastCodes{0x80, 0x800, 0x10000};
  if (code < kLeastCodes[bytes - 2] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return {};
  return {code, bytes};
}

}  // namespace correq
