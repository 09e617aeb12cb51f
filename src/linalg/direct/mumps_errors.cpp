#include "linalg/direct/mumps_errors.h"

#include <fmt/core.h>

#include "platform/memory.h"

namespace stray {
namespace {

enum Status {
  no_reals_for_analysis = -5,
  singular_in_structure = -6,
  no_integers_for_analysis = -7,
  too_few_integers = -8,
  too_few_numbers = -9,
  singular = -10,
  too_few_numbers_to_solve = -11,
  no_memory = -13,
  too_few_integers_to_solve = -14,
  send_buffer_too_small = -17,
  receive_buffer_too_small = -20,
  not_positive_definite = -40,
  file_failed = -90
};

const char* cause_of(int status) {
  switch (status) {
    case singular_in_structure:
    case singular:
    case not_positive_definite:
      return "a system matrix is singular. Look for a gap or a contact of no width";
    case too_few_integers:
    case too_few_numbers:
    case too_few_numbers_to_solve:
    case too_few_integers_to_solve:
      return "its workspace is too small, even after it was enlarged. Lower `mesh.max_unknowns`";
    case send_buffer_too_small:
    case receive_buffer_too_small:
      return "its message buffers are too small, even after they were enlarged. Use fewer ranks";
    default:
      return "the MUMPS user's guide explains this error";
  }
}

}  // namespace

bool mumps_needs_more_room(int status) {
  return status == too_few_integers || status == too_few_numbers ||
         status == send_buffer_too_small || status == receive_buffer_too_small;
}

void check_mumps_status(int status, int detail, const std::string& folder_of_factors) {
  if (status == no_reals_for_analysis || status == no_integers_for_analysis || status == no_memory)
    throw OutOfMemory(fmt::format("memory ran out in MUMPS (error {})", status));
  if (status == file_failed) {
    throw OutOfMemory(
        fmt::format("the factor fits neither in memory nor in {} (set TMPDIR)", folder_of_factors));
  }
  if (status < 0) {
    throw std::runtime_error(
        fmt::format("MUMPS failed with error {} ({}): {}.", status, detail, cause_of(status)));
  }
}

}  // namespace stray
