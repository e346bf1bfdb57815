#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace correq {

struct ParameterSpec {
  enum class Type { kInteger, kNumber, kIntegerList, kNumberList };

  std::string name;
  Type type;
  /// As a user would write it, or an earlier parameter plus a number: `players+1`.
  std::string default_value;
  double low;
  double high;
  std::string help;
  /// For one that was added after the game was released: stored runs know the game by a name without it.
  bool unnamed_at_default = false;
};

/// The checked parameters of a built-in game, defaults filled in.
class Parameters {
 public:
  /// Reads `a=1,b=[2,3]`. Throws InputError, with the valid choices where a name is unknown.
  Parameters(const std::vector<ParameterSpec>& specs, std::string_view text);

  int integer(const std::string& name) const { return static_cast<int>(number(name)); }
  double number(const std::string& name) const { return list(name).front(); }
  const std::vector<double>& list(const std::string& name) const { return values_.at(name); }

  /// As `canonical` has it: `5` or `[2,3]`.
  std::string text_of(const ParameterSpec& spec) const;

  /// The parameters in one spelling.
  const std::string& canonical() const { return canonical_; }

 private:
  std::vector<double> default_of(const ParameterSpec& spec) const;

  std::map<std::string, std::vector<double>> values_;
  std::string canonical_;
};

}  // namespace correq
