#pragma once

#include <mpi.h>

#include <list>

#include "run/spread/network.h"

namespace correq {

/// MPI_COMM_WORLD, from MPI_Init to MPI_Finalize. A fault of MPI itself, such as a lost rank, ends the whole
/// job.
class MpiNetwork final : public Network {
 public:
  MpiNetwork(int& argc, char**& argv);
  MpiNetwork(const MpiNetwork&) = delete;
  MpiNetwork& operator=(const MpiNetwork&) = delete;
  ~MpiNetwork() override { MPI_Finalize(); }

  /// Why the ranks cannot work together, on all of them alike; usually empty.
  const std::string& fault() const { return fault_; }

  int rank() const override { return rank_; }
  int ranks() const override { return ranks_; }
  MachineShare share() const override { return share_; }

  void post(int to, std::string bytes) override;
  bool has_sent() override;
  std::optional<Message> receive() override;

 private:
  struct Sending {
    std::string bytes;
    MPI_Request request{};
  };

  int rank_ = 0;
  int ranks_ = 1;
  MachineShare share_;
  std::string fault_;
  std::list<Sending> sending_;
};

}  // namespace correq
