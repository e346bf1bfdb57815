// Values as bytes, between ranks that run one build of correq on one kind of processor.
#pragma once

#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>

namespace correq {

/// For a struct that is more than plain bytes. With a wrong count, its use does not compile.
template <class Struct>
inline constexpr int kWireMembers = 0;

namespace wire {

template <class Struct, class Visit>
void for_each_member(Struct& value, const Visit& visit) {
  constexpr int kCount = kWireMembers<std::remove_const_t<Struct>>;
  const auto all = [&](auto&... members) { (visit(members), ...); };
  if constexpr (kCount == 2) {
    auto& [a, b] = value;
    all(a, b);
  } else if constexpr (kCount == 3) {
    auto& [a, b, c] = value;
    all(a, b, c);
  } else if constexpr (kCount == 4) {
    auto& [a, b, c, d] = value;
    all(a, b, c, d);
  } else if constexpr (kCount == 6) {
    auto& [a, b, c, d, e, f] = value;
    all(a, b, c, d, e, f);
  } else {
    static_assert(kCount == 7, "this count of members, or kWireMembers, is missing");
    auto& [a, b, c, d, e, f, g] = value;
    all(a, b, c, d, e, f, g);
  }
}

template <class Value>
concept Plain = std::is_trivially_copyable_v<Value>;

template <class Value>
concept Variant = requires {
  std::variant_size<Value>::value;
};

template <class Value>
concept Resizable = requires(Value value) {
  value.resize(0);
};

template <class Value>
void put(std::string& bytes, const Value& value) {
  if constexpr (Plain<Value>) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (Variant<Value>) {
    put(bytes, value.index());
    std::visit([&](const auto& chosen) { put(bytes, chosen); }, value);
  } else if constexpr (std::ranges::range<Value>) {
    put(bytes, value.size());
    if constexpr (Plain<typename Value::value_type>) {
      if (!value.empty())
        bytes.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof value[0]);
    } else {
      for (const auto& item : value) put(bytes, item);
    }
  } else {
    for_each_member(value, [&](const auto& member) { put(bytes, member); });
  }
}

inline void take_bytes(std::string_view& bytes, void* to, std::size_t size) {
  if (size > bytes.size())
    throw std::runtime_error("a message ends too early; do all ranks run the same correq-mpi?");
  if (size > 0) std::memcpy(to, bytes.data(), size);
  bytes.remove_prefix(size);
}

template <class Value>
void take(std::string_view& bytes, Value& value) {
  std::size_t number = 0;
  if constexpr (Plain<Value>) {
    take_bytes(bytes, &value, sizeof value);
  } else if constexpr (Variant<Value>) {
    take(bytes, number);
    [&]<std::size_t... kIndices>(std::index_sequence<kIndices...>) {
      ((number == kIndices ? take(bytes, value.template emplace<kIndices>()) : void()), ...);
    }
    (std::make_index_sequence<std::variant_size_v<Value>>());
  } else if constexpr (std::ranges::range<Value>) {
    take(bytes, number);
    if constexpr (Resizable<Value>) value.resize(number);
    if constexpr (Plain<typename Value::value_type>) {
      take_bytes(bytes, value.data(), value.size() * sizeof value[0]);
    } else {
      for (auto& item : value) take(bytes, item);
    }
  } else {
    for_each_member(value, [&](auto& member) { take(bytes, member); });
  }
}

}  // namespace wire

template <class Value>
std::string to_wire(const Value& value) {
  std::string bytes;
  wire::put(bytes, value);
  return bytes;
}

template <class Value>
Value from_wire(std::string_view bytes) {
  Value value{};
  wire::take(bytes, value);
  return value;
}

}  // namespace correq
