#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

namespace correq {

/// Saves the numbers that it is shown, or overwrites them with those that it saved. So one function lists an
/// object's state for both directions.
class Archive {
 public:
  virtual ~Archive() = default;

  virtual bool is_loading() const = 0;

  /// Their count must be what it was.
  virtual void pass(std::span<double> values) = 0;

  /// Also counts below 2^53, flags and enumerators.
  template <class Number>
  requires std::is_arithmetic_v<Number> || std::is_enum_v<Number>
  void pass(Number& number) {
    auto value = static_cast<double>(number);
    pass(std::span(&value, 1));
    if (is_loading()) number = static_cast<Number>(value);
  }

  void pass_bits(std::uint64_t& bits) {
    std::uint64_t high = bits >> 32U;
    std::uint64_t low = bits & 0xFFFFFFFFU;
    keep(high, low);
    bits = high << 32U | low;
  }

  /// Numbers, objects that have an `archive`, and vectors, strings and optionals of those. A list is resized
  /// to what it was.
  template <class... Items>
  void keep(Items&... items) {
    (keep_one(items), ...);
  }

  /// For a list whose items take more to be made: `keep_item` is called with each.
  template <class List, class KeepItem>
  void keep_list(List& list, const KeepItem& keep_item) {
    std::size_t count = list.size();
    pass(count);
    list.resize(count);
    for (auto& item : list) keep_item(item);
  }

 private:
  template <class Item>
  void keep_one(Item& item) {
    if constexpr (requires { item.archive(*this); }) {
      item.archive(*this);
    } else if constexpr (requires { item.resize(0); }) {
      keep_list(item, [this](auto& inner) { this->keep_one(inner); });
    } else if constexpr (requires { item.begin(); }) {
      for (auto& inner : item) keep_one(inner);
    } else {
      pass(item);
    }
  }

  template <class Item>
  void keep_one(std::optional<Item>& item) {
    bool exists = item.has_value();
    pass(exists);
    if (!exists) return item.reset();
    keep_one(item ? *item : item.emplace());
  }
};

}  // namespace correq
