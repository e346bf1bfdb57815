#include "base/system/output_stream.h"

#include "base/system/atomic_file.h"

namespace correq {
namespace {

// AtomicFile does the buffering.
class AtomicFileBuffer final : public std::streambuf {
 public:
  explicit AtomicFileBuffer(AtomicFile& file) : file_(file) {}

 protected:
  std::streamsize xsputn(const char* bytes, std::streamsize count) override {
    file_.write(bytes, static_cast<std::size_t>(count));
    return count;
  }

  int_type overflow(int_type letter) override {
    const char byte = traits_type::to_char_type(letter);
    if (letter != traits_type::eof()) file_.write(&byte, 1);
    return traits_type::not_eof(letter);
  }

 private:
  AtomicFile& file_;
};

}  // namespace

void stream_to_file(const std::filesystem::path& path, const StreamWriter& write, FileSystem& files) {
  AtomicFile file(path, files);
  AtomicFileBuffer buffer(file);
  std::ostream out(&buffer);
  // Lets the FileError through, with its cause.
  out.exceptions(std::ios::badbit);
  write(out);
  file.commit();
}

}  // namespace correq
