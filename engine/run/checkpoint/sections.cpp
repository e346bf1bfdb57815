#include "run/checkpoint/sections.h"

namespace correq {
namespace {

// An archive is one run of doubles, cut into blocks of this many at most. An empty block ends it.
constexpr std::size_t kArchiveBlock = 32768;

class WritingArchive final : public Archive {
 public:
  explicit WritingArchive(BlockWriter& out) : out_(out) {}

  bool is_loading() const override { return false; }

  void pass(std::span<double> values) override {
    for (const double value : values) {
      block_.push_back(value);
      if (block_.size() == kArchiveBlock) flush();
    }
  }

  void flush() {
    if (!block_.empty()) out_.write(block_);
    block_.clear();
  }

 private:
  BlockWriter& out_;
  std::vector<double> block_;
};

class ReadingArchive final : public Archive {
 public:
  ReadingArchive(BlockReader& in, const Poll& poll) : in_(in), poll_(poll) {}

  bool is_loading() const override { return true; }

  void pass(std::span<double> values) override {
    for (double& value : values) {
      if (next_ == block_.size()) {
        poll_();
        in_.read(block_);
        if (block_.empty()) in_.damaged("a section holds fewer numbers than the game has");
        next_ = 0;
      }
      value = block_[next_++];
    }
  }

 private:
  BlockReader& in_;
  const Poll& poll_;
  std::vector<double> block_;
  std::size_t next_ = 0;
};

}  // namespace

void write_section(BlockWriter& out, const Archiver& state) {
  WritingArchive archive(out);
  state(archive);
  archive.flush();
  out.write(std::string());
}

BlockReader::Mark skip_section(BlockReader& in) {
  const BlockReader::Mark start = in.mark();
  while (in.skip() > 0) {
  }
  return start;
}

void load_section(BlockReader& in, const Archiver& state, const Poll& poll) {
  ReadingArchive archive(in, poll);
  state(archive);
}

}  // namespace correq
