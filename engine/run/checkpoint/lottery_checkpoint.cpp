#include "run/checkpoint/lottery_checkpoint.h"

#include <algorithm>

namespace correq {
namespace {

// An archive is one run of doubles, cut into blocks of this many at most.
constexpr std::size_t kArchiveBlock = 32768;

class WritingArchive final : public Archive {
 public:
  explicit WritingArchive(BlockWriter& out) : out_(out) {}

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

  void pass(std::span<double> values) override {
    for (double& value : values) {
      while (next_ == block_.size()) {
        poll_();
        in_.read(block_);
        next_ = 0;
      }
      value = block_[next_++];
    }
  }

  void finish() const {
    if (next_ != block_.size()) in_.damaged("a block holds more numbers than the game has");
  }

 private:
  BlockReader& in_;
  const Poll& poll_;
  std::vector<double> block_;
  std::size_t next_ = 0;
};

}  // namespace

void write_lottery_checkpoint(AtomicFile& file, const GameForm& form, const CheckpointHeader& header,
                              Lottery lottery, const Archiver& state) {
  BlockWriter out(file);
  write_header(header, out);
  WritingArchive archive(out);
  static_cast<Archive&>(archive).pass(form, lottery);
  archive.flush();
  state(archive);
  archive.flush();
}

LotteryCheckpoint::LotteryCheckpoint(const std::filesystem::path& path, const GameForm& form,
                                     std::uint64_t fingerprint, const Poll& poll)
    : in_(path), header_(read_header_of(fingerprint, in_)) {
  Lottery lottery;
  load_state([&](Archive& archive) { archive.pass(form, lottery); }, poll);
  if (lottery.profiles.empty()) in_.damaged("it holds no lottery");
  lottery_ = std::make_shared<const Lottery>(std::move(lottery));
}

void LotteryCheckpoint::load_state(const Archiver& state, const Poll& poll) {
  ReadingArchive archive(in_, poll);
  state(archive);
  archive.finish();
}

}  // namespace correq
