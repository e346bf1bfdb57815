#include "base/system/heartbeat.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <atomic>
#include <vector>

#include "base/system/file_reading.h"
#include "base/system/process_tag.h"
#include "support/errors.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

using namespace std::chrono_literals;

constexpr const char* kRemoteBeat = "0123456789ab-7-7 1 7 node9\n";

void set_age(const std::filesystem::path& file, std::chrono::seconds age) {
  last_write_time(file, std::filesystem::file_time_type::clock::now() - age);
}

int owner_of(const ScratchFolder& folder) { return read_owner(folder.path()).value_or(Owner()).process; }

TEST(ProcessTag, TellsAProcessFromALaterOneOfItsNumber) {
  EXPECT_EQ(life_of(own_process_tag()), Life::kAlive);
  EXPECT_EQ(life_of(own_process_tag() + "0"), Life::kEnded);
  EXPECT_EQ(life_of("0123456789ab-1-7"), Life::kUnknown);
  EXPECT_EQ(life_of(""), Life::kUnknown);
}

TEST(Heartbeat, BeatsWhileItLivesAndLeavesNothing) {
  const ScratchFolder folder;
  {
    const Heartbeat heartbeat(folder.path(), never_stop, 1ms);
    EXPECT_EQ(owner_of(folder), getpid());
    EXPECT_THROW(Heartbeat{folder.path()}, InputError);
    set_age(folder / "heartbeat", 1h);
    while (read_piece(folder / "heartbeat").value_or(FilePiece()).age() > 60)
      std::this_thread::sleep_for(1ms);
  }
  EXPECT_TRUE(is_empty(folder.path()));
}

TEST(Heartbeat, ListensToAnotherMachineBeforeTakingOver) {
  const ScratchFolder folder;
  const auto file = folder.write("heartbeat", kRemoteBeat);
  const auto beat = [&] { set_age(file, 5s); };
  EXPECT_TRUE(error_of([&] { Heartbeat(folder.path(), beat, 10ms); }).ends_with("another run is using it"));

  int looks = 0;
  const auto count = [&] { ++looks; };
  const Heartbeat after_silence(folder.path(), count, 10ms);
  EXPECT_GT(looks, 100);
  EXPECT_EQ(owner_of(folder), getpid());
}

TEST(Heartbeat, GoesToOneOfManyThatFindItDead) {
  for (int round = 0; round < 20; ++round) {
    const ScratchFolder folder;
    set_age(folder.write("heartbeat", kRemoteBeat), 1h);
    if (round % 2 == 1) set_age(folder.write("heartbeat.takeover", ""), 1h);
    std::vector<std::optional<Heartbeat>> claims(round % 2 == 1 ? 1 : 6);
    std::atomic<int> owners = 0;
    std::vector<std::thread> threads;
    threads.reserve(claims.size());
    for (std::optional<Heartbeat>& claim : claims) {
      threads.emplace_back([&] {
        if (error_of([&] { claim.emplace(folder.path(), never_stop, 200ms); }) == "no error") ++owners;
      });
    }
    for (std::thread& thread : threads) thread.join();
    EXPECT_EQ(owners, 1);
  }
}

TEST(Heartbeat, SparesThatOfASuccessor) {
  const ScratchFolder folder;
  {
    const Heartbeat suspended(folder.path());
    remove(folder / "heartbeat");
    folder.write("heartbeat", kRemoteBeat);
  }
  EXPECT_EQ(owner_of(folder), 7);
}

}  // namespace
}  // namespace correq
