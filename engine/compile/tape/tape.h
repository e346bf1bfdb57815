#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/index_map.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// The name of an entry that stands for no pair of sequences.
inline constexpr SequencePair kUnnamed{kNone, kNone};

struct Operation {
  /// A split shares its source among the actions of one information set. A sum adds entries.
  enum class Kind : std::uint8_t { kSplit, kSum };

  Kind kind = Kind::kSplit;
  /// Of a split's information set.
  std::uint8_t player = 0;
  Index infoset = kNone;
  /// A split fills `arity` entries from here on; a sum fills this one.
  Index output = 0;
  Index arity = 0;
  /// A split's source entry; for a sum, the position of its first operand in `Tape::operands`.
  Index input = 0;

  bool is_split() const { return kind == Kind::kSplit; }
  Index output_count() const { return is_split() ? arity : 1; }
};

/// A chain of scaled extensions. Entry 0 is the constant 1, and each operation fills the next entries from
/// earlier ones. Choosing a distribution at every split reaches every correlation plan, and nothing else.
struct Tape {
  std::vector<Operation> operations;
  std::vector<Index> operands;
  /// For each entry, the pair of sequences whose probability it is, or kUnnamed.
  std::vector<SequencePair> pairs{{kEmptySequence, kEmptySequence}};

  /// These two return the first new entry. New entries are unnamed.
  Index split(Index source, int player, Index infoset, Index actions);
  Index sum(std::span<const Index> entries);

  Index entry_count() const { return static_cast<Index>(pairs.size()); }
  std::span<const Index> inputs(const Operation& operation) const {
    if (operation.is_split()) return {&operation.input, 1};
    return std::span(operands).subspan(operation.input, operation.arity);
  }
  /// Extends a set of entries by everything that is needed to compute them. A split counts whole.
  void mark_needed(std::vector<bool>& entries) const;
};

/// Finds a tape's entries by name.
class EntryIndex {
 public:
  explicit EntryIndex(const Tape& tape);

  /// kNone if the tape has no such entry.
  Index find(SequencePair pair) const { return entries_.find(pack(pair[0], pair[1])); }
  /// For entries that must exist.
  Index at(SequencePair pair) const;

 private:
  IndexMap entries_;
};

/// Turns weights into probabilities in place: positive parts in proportion, or uniform if there is none.
void normalize(std::span<double> weights);

/// The plan: the value of every entry. `weights` has one item for each entry; those of a split's outputs
/// give its distribution, as by `normalize`.
std::vector<double> run_forward(const Tape& tape, std::span<const double> weights);

/// Runs the tape backward. The result gives, for each entry, the worth of one unit of mass on it, when
/// each entry's own worth is `gradient` and the splits follow `weights`.
std::vector<double> run_backward(const Tape& tape, std::span<const double> weights,
                                 std::vector<double> gradient);

/// The largest scalar product of `gradient` with a plan, in doubles or long doubles.
template <class Real>
Real best_response(const Tape& tape, std::vector<Real> gradient);

/// The same, which also calls `choose(split, action)` for each split that a best plan of pure choices
/// reaches. It overwrites the gradient.
double best_choices(const Tape& tape, std::vector<double>& gradient,
                    const std::function<void(const Operation& split, Index action)>& choose);

}  // namespace correq
