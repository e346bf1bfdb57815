#pragma once

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <thread>

#include "base/system/atomic_file.h"
#include "support/scratch_folder.h"

namespace correq {

using Words = std::vector<std::string>;

struct Exit {
  /// Negative for a signal.
  int code = 0;
  std::string out;
  std::string err;

  nlohmann::json json() const {
    if (out.empty()) throw std::runtime_error("exit " + std::to_string(code) + " and no output: " + err);
    return nlohmann::json::parse(out);
  }
  bool says(const std::string& part) const { return err.find(part) != std::string::npos; }
};

/// The real program, in a scratch folder.
class Command : public testing::Test {
 protected:
  pid_t start(Words words, rlim_t file_bytes = RLIM_INFINITY) const {
    words.insert(words.begin(), program_);
    std::vector<char*> argv;
    for (std::string& word : words) argv.push_back(word.data());
    argv.push_back(nullptr);
    const pid_t child = fork();
    if (child != 0) return child;
    const rlimit limit{file_bytes, file_bytes};
    if (chdir(scratch_.path().c_str()) != 0 || setrlimit(RLIMIT_FSIZE, &limit) != 0) _exit(127);
    dup2(creat((std::to_string(getpid()) + ".out").c_str(), 0600), STDOUT_FILENO);
    dup2(creat((std::to_string(getpid()) + ".err").c_str(), 0600), STDERR_FILENO);
    // The tests themselves may run under nohup, or in the background.
    for (int signal = 1; signal < NSIG; ++signal) std::signal(signal, signal == ignored_ ? SIG_IGN : SIG_DFL);
    for (const auto& [name, value] : environment_) setenv(name.c_str(), value.c_str(), 1);
    execv(argv[0], argv.data());
    _exit(127);
  }

  Exit finish(pid_t child) const {
    int status = 0;
    waitpid(child, &status, 0);
    const std::string name = std::to_string(child);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), scratch_.read(name + ".out"),
            scratch_.read(name + ".err")};
  }

  Exit run(const Words& words) const { return finish(start(words)); }

  Exit stop(pid_t child, int signal = SIGTERM) const {
    kill(child, signal);
    return finish(child);
  }

  /// Or until the child ends.
  static void wait_until(const std::function<bool()>& holds, pid_t child) {
    for (siginfo_t ended{}; !holds() && ended.si_pid == 0;) {
      waitid(P_PID, child, &ended, WEXITED | WNOHANG | WNOWAIT);
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
  }

  void wait_for(const std::string& file, pid_t child) const {
    wait_until([&] { return exists(scratch_ / file); }, child);
  }

  /// Sets the faults of faults.cpp for the programs started from now on, in place of any earlier ones.
  void inject(std::map<std::string, std::string> faults) {
    environment_ = std::move(faults);
    environment_["LD_PRELOAD"] = CORREQ_FAULTS;
    environment_["ASAN_OPTIONS"] = "verify_asan_link_order=0";
  }

  /// The lines of a file that hold `part`.
  Words lines_with(const std::string& part, const std::string& file) const {
    Words found;
    std::istringstream lines(scratch_.read(file));
    for (std::string line; std::getline(lines, line);) {
      if (line.find(part) != std::string::npos) found.push_back(line);
    }
    return found;
  }

  bool has_partial(const std::string& folder, const std::string& stem = "") const {
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(scratch_ / folder, absent)) {
      const std::string name = entry.path().filename();
      if (name.starts_with(stem) && name.ends_with(AtomicFile::kPartialSuffix)) return true;
    }
    return false;
  }

  static Words endless_run(const std::string& out) {
    return {"solve", "goofspiel(ranks=4)", "--objective", "1,0", "--tolerance", "0", "--json", "--out", out};
  }

  static Words with(Words words, const Words& more) {
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  ScratchFolder scratch_;
  std::string program_ = CORREQ_PROGRAM;
  std::map<std::string, std::string> environment_;
  /// A signal that the program starts out ignoring.
  int ignored_ = 0;
};

}  // namespace correq
