#include "platform/ranks.h"

#ifdef STRAY_MPI
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "platform/held_termination.h"
#endif

namespace stray::ranks {

#ifdef STRAY_MPI
namespace {

/// MPI counts with an int.
constexpr size_t most_in_message = 1 << 27;

struct World {
  int own = 0, count = 1, on_this_machine = 1;

  World() {
    const HeldTermination held;  // for the threads that MPI starts
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &own);
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &on_this_machine);
    MPI_Comm_free(&machine);
  }
  ~World() { MPI_Finalize(); }
};

const World& world() {
  static const World started;
  return started;
}

/// MPI's own wait would spin, and take a core from a rank that has work.
void sleep_until_done(MPI_Request request) {
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
    std::this_thread::sleep_for(std::chrono::microseconds(100));
}

}  // namespace

int own() {
  return world().own;
}

int count() {
  return world().count;
}

int count_on_this_machine() {
  return world().on_this_machine;
}

void broadcast(std::span<int> numbers) {
  if (count() == 1) return;
  MPI_Request request;
  MPI_Ibcast(numbers.data(), static_cast<int>(numbers.size()), MPI_INT, 0, MPI_COMM_WORLD,
             &request);
  sleep_until_done(request);
}

void broadcast(std::span<std::byte> bytes) {
  for (size_t first = 0; first < bytes.size() && count() > 1; first += most_in_message) {
    const size_t size = std::min(most_in_message, bytes.size() - first);
    MPI_Bcast(&bytes[first], static_cast<int>(size), MPI_BYTE, 0, MPI_COMM_WORLD);
  }
}

void add_to_first(std::span<double> numbers) {
  for (size_t first = 0; first < numbers.size() && count() > 1; first += most_in_message) {
    const size_t size = std::min(most_in_message, numbers.size() - first);
    MPI_Reduce(own() == 0 ? MPI_IN_PLACE : &numbers[first], &numbers[first], static_cast<int>(size),
               MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  }
}

void broadcast(std::string& text, int from) {
  if (count() == 1) return;
  text.resize(sum(own() == from ? static_cast<int>(text.size()) : 0));
  MPI_Bcast(text.data(), static_cast<int>(text.size()), MPI_CHAR, from, MPI_COMM_WORLD);
}

int sum(int number) {
  if (count() == 1) return number;
  MPI_Request request;
  MPI_Iallreduce(MPI_IN_PLACE, &number, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD, &request);
  sleep_until_done(request);
  return number;
}

int communicator(bool all) {
  const bool several = count() > 1;
  return MPI_Comm_c2f(all && several ? MPI_COMM_WORLD : MPI_COMM_SELF);
}

#else

int own() {
  return 0;
}

int count() {
  return 1;
}

int count_on_this_machine() {
  return 1;
}

void broadcast(std::span<int>) {}

void broadcast(std::span<std::byte>) {}

void add_to_first(std::span<double>) {}

void broadcast(std::string&, int) {}

int sum(int number) {
  return number;
}

int communicator(bool) {
  constexpr int world_of_sequential_mumps = -987654;
  return world_of_sequential_mumps;
}

#endif

}  // namespace stray::ranks
