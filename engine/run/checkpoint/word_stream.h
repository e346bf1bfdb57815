#pragma once

#include <span>

#include "run/checkpoint/block_file.h"

namespace correq {

/// The words of one block, from the first on.
class WordStream {
 public:
  explicit WordStream(BlockReader& in, const Admit& admit = admit_all) : in_(in) { in.read(words_, admit); }

  bool at_end() const { return at_ == words_.size(); }
  std::size_t position() const { return at_; }
  void go_back_to(std::size_t position) { at_ = position; }
  Index next() { return next(1)[0]; }
  std::span<const Index> next(std::size_t count) {
    if (count > words_.size() - at_) in_.damaged("a block of its layout ends too early");
    at_ += count;
    return std::span(words_).subspan(at_ - count, count);
  }

 private:
  BlockReader& in_;
  std::vector<Index> words_;
  std::size_t at_ = 0;
};

}  // namespace correq
