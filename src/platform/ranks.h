#pragma once

#include <cstddef>
#include <span>
#include <string>

// The processes that `mpirun` started. A build without MPI has one.
namespace stray::ranks {

/// This process's number, from 0.
int own();
int count();
int count_on_this_machine();

/// Gives each rank the numbers of rank 0. All ranks must call it.
void broadcast(std::span<int> numbers);

void broadcast(std::span<std::byte> bytes);

/// Adds the numbers of all ranks to those of rank 0. All ranks must call it.
void add_to_first(std::span<double> numbers);

/// Gives each rank the text of rank `from`. All ranks must call it.
void broadcast(std::string& text, int from);

/// Waits for all ranks, and returns the sum of their numbers.
int sum(int number);

/// The Fortran handle of all ranks, or of this one alone.
int communicator(bool all);

}  // namespace stray::ranks
