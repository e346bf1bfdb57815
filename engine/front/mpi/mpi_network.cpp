#include "front/mpi/mpi_network.h"

#include <sched.h>

#include <algorithm>
#include <vector>

#include "base/hash.h"
#include "base/version.h"
#include "run/spread/orders.h"

namespace correq {
namespace {

MachineShare find_share() {
  MPI_Comm machine{};
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MachineShare share;
  MPI_Comm_size(machine, &share.ranks);
  cpu_set_t own;
  CPU_ZERO(&own);
  sched_getaffinity(0, sizeof own, &own);
  std::vector<cpu_set_t> masks(share.ranks);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, masks.data(), sizeof own, MPI_BYTE, machine);
  MPI_Comm_free(&machine);
  const auto overlaps = [&](cpu_set_t mask) {
    CPU_AND(&mask, &mask, &own);
    return CPU_COUNT(&mask) > 0;
  };
  share.ranks_on_cores = std::max(1, static_cast<int>(std::ranges::count_if(masks, overlaps)));
  return share;
}

bool is_equal_on_all_ranks(std::uint64_t value) {
  std::array extremes{value, ~value};
  MPI_Allreduce(MPI_IN_PLACE, extremes.data(), extremes.size(), MPI_UINT64_T, MPI_MAX, MPI_COMM_WORLD);
  return extremes[0] == ~extremes[1];
}

}  // namespace

MpiNetwork::MpiNetwork(int& argc, char**& argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
  share_ = find_share();
  if (!is_equal_on_all_ranks(hash_items(std::string_view(version()), sizeof(AnyOrder))))
    fault_ = "the ranks run different versions of correq-mpi";
  if (!is_equal_on_all_ranks(provided) || provided < MPI_THREAD_SERIALIZED)
    fault_ = "this MPI lets only one thread call it; use one that has MPI_THREAD_SERIALIZED";
}

void MpiNetwork::post(int to, std::string bytes) {
  Sending& sending = sending_.emplace_back(Sending{std::move(bytes)});
  MPI_Isend(sending.bytes.data(), static_cast<int>(sending.bytes.size()), MPI_BYTE, to, 0, MPI_COMM_WORLD,
            &sending.request);
}

bool MpiNetwork::has_sent() {
  for (int is_done = 0; !sending_.empty(); sending_.pop_front()) {
    MPI_Test(&sending_.front().request, &is_done, MPI_STATUS_IGNORE);
    if (is_done == 0) return false;
  }
  return true;
}

std::optional<Network::Message> MpiNetwork::receive() {
  int has_come = 0;
  MPI_Status status;
  MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &has_come, &status);
  if (has_come == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{status.MPI_SOURCE, std::string(size, 0)};
  MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return message;
}

}  // namespace correq
