#include "base/text_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>

#include "base/numbers.h"
#include "base/pacing.h"
#include "base/utf8.h"
#include "correq/errors.h"

namespace correq {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  std::size_t unit_bytes = 1;
  bool big_endian = false;
};

// Without a mark, the zero bytes of an ASCII first character give the encoding away.
Encoding detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\0\0"sv)) return {4, true};
  if (bytes.size() >= 4 && bytes.substr(2, 2) == "\0\0"sv) return {4, false};
  if (bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0')) return {2, true};
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() >= 2 && bytes[1] == '\0')) return {2, false};
  return {};
}

std::string narrow(std::string_view bytes, Encoding encoding, Pacer& pacer) {
  const std::size_t width = encoding.unit_bytes;
  const auto unit = [&](std::size_t at) {
    char32_t code = 0;
    for (std::size_t i = 0; i < width && at + width <= bytes.size(); ++i) {
      code = code << 8U | static_cast<unsigned char>(bytes[at + (encoding.big_endian ? i : width - 1 - i)]);
    }
    return code;
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    char32_t code = unit(at);
    if (width == 2 && code >> 10U == 0x36 && unit(at + 2) >> 10U == 0x37) {
      at += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(at) & 0x3FFU));
    }
    pacer.advance(width);
    pacer.make_room(text, 4);
    append_utf8(text, code);
  }
  return text;
}

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u32string_view kRow = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  return byte < 0xA0 ? kRow[byte - 0x80U] : byte;
}

bool is_plain(char byte) { return static_cast<unsigned char>(byte) < 0x80 && byte != '\r'; }

bool is_all_plain(std::string_view text, Pacer& pacer) {
  for (std::size_t at = 0; at < text.size(); at += Pacer::kStride, pacer.advance(Pacer::kStride)) {
    if (!std::ranges::all_of(text.substr(at, Pacer::kStride), is_plain)) return false;
  }
  return true;
}

}  // namespace

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
  const int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  constexpr std::array<char32_t, 4> kLead{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLead[tail] | code >> (6 * tail));
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU));
}

std::string decode_text(std::string bytes, std::string_view source, const Poll& poll) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw InputError(fmt::format(
        "{}: this is a workbook, as of Excel, or another archive; save the table as CSV, or unpack the file",
        source));
  if (bytes.starts_with("\x1F\x8B"))
    throw InputError(fmt::format("{}: the file is compressed by gzip; unpack it first", source));
  Pacer pacer(poll);
  if (const Encoding encoding = detect_encoding(bytes); encoding.unit_bytes > 1) {
    bytes = narrow(bytes, encoding, pacer);
  }
  if (const std::size_t at = pacer.find(bytes, "\0"sv); at != std::string::npos) {
    const std::size_t line = pacer.line_after(std::string_view(bytes).substr(0, at));
    throw InputError(fmt::format("{}: line {}: this is not a text file, or it is cut short", source, line));
  }
  if (is_all_plain(bytes, pacer)) return bytes;

  std::string_view rest = bytes;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  std::string text;
  text.reserve(rest.size() + 4);
  while (!rest.empty()) {
    std::size_t length = 1;
    pacer.make_room(text, 4);
    if (is_plain(rest[0])) {
      text += rest[0];
    } else if (rest[0] == '\r') {
      if (!rest.starts_with("\r\n")) text += '\n';
    } else if (const std::size_t valid = first_character(rest).bytes; valid > 0) {
      length = valid;
      text += rest.substr(0, length);
    } else {
      append_utf8(text, from_windows_1252(static_cast<unsigned char>(rest[0])));
    }
    rest.remove_prefix(length);
    pacer.advance(length);
  }
  return text;
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes, const Poll& poll) {
  const auto unreadable = [&] {
    const std::string cause = std::generic_category().message(errno);
    return InputError(fmt::format("{}: cannot read: {}", path.string(), cause));
  };
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= max_bytes) return;
    throw LimitError(fmt::format("{}: the file is larger than the limit of {}", path.string(),
                                 format_bytes(static_cast<double>(max_bytes))));
  };
  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (!file) throw unreadable();

  std::string bytes;
  std::error_code no_size;  // A pipe has none.
  if (const std::uintmax_t size = std::filesystem::file_size(path, no_size); !no_size) {
    check_size(size);
    bytes.reserve(size);
  }
  Pacer pacer(poll);
  std::array<char, 1 << 16> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    check_size(bytes.size() + count);
    pacer.advance(count);
    pacer.make_room(bytes, count);
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw unreadable();
  return decode_text(std::move(bytes), path.string(), poll);
}

}  // namespace correq
