#pragma once

#include <cstddef>
#include <optional>
#include <string>

// Running under `ulimit -v` or `ulimit -d`. OpenBLAS maps a work buffer for each thread when it is
// loaded, and another for each call in progress. If that fails, it retries forever.
namespace stray {

/// OpenBLAS's BUFFER_SIZE on x86-64, with the pages that it adds.
inline constexpr size_t blas_buffer_bytes = (size_t{128} << 20) + 8192;

/// In bytes, if either limit is set.
std::optional<size_t> address_space_limit();

/// Whether this many more bytes can be mapped now.
bool has_address_space(size_t bytes);

/// A sentence that names the limit and the cure, after a space. It is empty without a limit.
std::string address_space_advice();

/// Ends the program with a message if OpenBLAS could not load. It must run before the libraries'
/// constructors do, so a program puts it into its `.preinit_array`.
void require_room_to_start(int count, char** words, char** environment);

}  // namespace stray
