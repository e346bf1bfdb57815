#include "front/cli/python_report.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

namespace correq {
namespace {

// The working folder leaves the path first, so that no file in it is taken for a module.
constexpr const char* kReportProgram = R"(
import sys
sys.path[:] = [folder for folder in sys.path if folder]
try:
    from correq._launcher import run_report
except ImportError as error:
    sys.exit(f"correq: error: report needs the Python package correq[plots], which {sys.executable} cannot "
             f"import ({error}); install it, or set CORREQ_PYTHON to a Python that has it")
sys.exit(run_report(*sys.argv[1:]))
)";

}  // namespace

void hand_over_report(const std::string& folder, const std::string& file) {
  const char* chosen = std::getenv("CORREQ_PYTHON");
  const char* python = chosen != nullptr && *chosen != '\0' ? chosen : "python3";
  execlp(python, python, "-c", kReportProgram, folder.c_str(), file.c_str(), nullptr);
  throw std::runtime_error(
      fmt::format("report needs Python with the package correq[plots], but cannot run {}: {}; CORREQ_PYTHON "
                  "names the Python to use",
                  python, std::strerror(errno)));
}

}  // namespace correq
