#pragma once

#include <cmath>

// Loops over `log` and `atan` become calls of glibc's vector functions (libmvec). glibc declares
// those only under -ffast-math, which would also reorder the sums that must cancel.
#ifdef __clang__
#define STRAY_VECTORISED
#define STRAY_HAS_VECTOR_FORM
#else
/// Compiles a function for each width of vector, to be chosen at run time.
#define STRAY_VECTORISED [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")]]
#define STRAY_HAS_VECTOR_FORM [[gnu::simd("notinbranch"), gnu::const]]
#endif

namespace stray::peec {

STRAY_HAS_VECTOR_FORM double logarithm(double) noexcept asm("log");
STRAY_HAS_VECTOR_FORM double arctangent(double) noexcept asm("atan");

inline long double logarithm(long double x) {
  return std::log(x);
}
inline long double arctangent(long double x) {
  return std::atan(x);
}

/// Keeps 0 log 0 and 0/0 from a formula whose limit there is 0.
inline constexpr double tiny = 1e-100;

}  // namespace stray::peec
