#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

struct XXH3_state_s;

namespace correq {

/// XXH3, 64 bits.
std::uint64_t hash_bytes(const void* data, std::size_t size, std::uint64_t seed = 0);

/// The items must have no padding.
template <class Range>
std::uint64_t hash_items(const Range& items, std::uint64_t seed = 0) {
  return hash_bytes(items.data(), items.size() * sizeof(*items.data()), seed);
}

/// Gives the value of `hash_bytes` for data that arrives in pieces.
class Hasher {
 public:
  Hasher();
  void add(const void* data, std::size_t size);
  std::uint64_t value() const;

 private:
  std::unique_ptr<XXH3_state_s, void (*)(XXH3_state_s*)> state_;
};

/// Sixteen hexadecimal digits.
std::string to_hex(std::uint64_t hash);

}  // namespace correq
