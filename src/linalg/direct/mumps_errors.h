#pragma once

#include <string>

// What MUMPS's INFOG(1) and INFOG(2) mean, after section 8 of its user's guide for 5.5.
namespace stray {

/// Whether the factorisation is worth another try with more spare room, which is ICNTL(14).
bool mumps_needs_more_room(int status);

/// Throws OutOfMemory where memory or disk ran out, and std::runtime_error for any other error.
void check_mumps_status(int status, int detail, const std::string& folder_of_factors);

}  // namespace stray
