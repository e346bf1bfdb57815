#include "run/checkpoint/block_file.h"

#include <fmt/format.h>

#include <array>

#include "base/hash.h"

namespace correq {
namespace {

constexpr auto kCheckpointMagic =
    std::bit_cast<std::uint64_t>(std::array{'C', 'O', 'R', 'R', 'E', 'Q', 'C', 'K'});

std::uint64_t hash_number(std::uint64_t number, std::uint64_t seed) {
  return hash_bytes(&number, sizeof number, seed);
}

}  // namespace

BlockWriter::BlockWriter(AtomicFile& file, std::uint64_t version) : file_(file) {
  const std::array start{kCheckpointMagic, version, hash_number(version, 0)};
  file_.write(start.data(), sizeof start);
}

void BlockWriter::write_bytes(const void* data, std::size_t size) {
  ++blocks_;
  const std::array<std::uint64_t, 2> head{size, hash_number(size, blocks_)};
  const std::uint64_t checksum = hash_bytes(data, size, blocks_);
  file_.write(head.data(), sizeof head);
  file_.write(data, size);
  file_.write(&checksum, sizeof checksum);
}

BlockReader::BlockReader(std::filesystem::path path) : file_(std::move(path)) {
  std::array<std::uint64_t, 3> start{};
  take(start.data(), sizeof start);
  const auto [magic, version, checksum] = start;
  if (magic != kCheckpointMagic) damaged("it does not start like a checkpoint");
  if (checksum != hash_number(version, 0))
    damaged(fmt::format("its format version, {}, fails its checksum", version));
  if (version == 0) damaged("it has no format version");
  if (version > kCheckpointVersion) {
    throw InputError(
        fmt::format("{}: the checkpoint has format version {}, but this correq reads only up to version {}; "
                    "use a newer correq",
                    file_.path().string(), version, kCheckpointVersion));
  }
  version_ = version;
}

void BlockReader::damaged(const std::string& cause) const {
  throw DamagedFile(fmt::format("{} is damaged: {}", path().string(), cause));
}

std::size_t BlockReader::skip() {
  const std::size_t size = next_size(1);
  position_ += size + sizeof(std::uint64_t);
  return size;
}

std::size_t BlockReader::next_size(std::size_t item_size) {
  ++blocks_;
  std::array<std::uint64_t, 2> head{};
  take(head.data(), sizeof head);
  if (head[1] != hash_number(head[0], blocks_) || head[0] % item_size != 0) {
    damaged(fmt::format("block {} has a wrong length", blocks_));
  }
  const std::uint64_t rest = file_.size() - position_;
  if (rest < sizeof(std::uint64_t) || head[0] > rest - sizeof(std::uint64_t)) damaged("it ends too early");
  return head[0];
}

void BlockReader::read_bytes(void* data, std::size_t size) {
  std::uint64_t checksum = 0;
  take(data, size);
  take(&checksum, sizeof checksum);
  if (checksum != hash_bytes(data, size, blocks_))
    damaged(fmt::format("block {} fails its checksum", blocks_));
}

void BlockReader::take(void* data, std::size_t size) {
  if (size > file_.size() - position_) damaged("it ends too early");
  file_.read(position_, data, size);
  position_ += size;
}

}  // namespace correq
