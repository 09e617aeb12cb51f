#include <cstdlib>
#include <string_view>

/// Gives GOMP_SPINCOUNT a default. With OpenMP's own, a waiting thread spins for milliseconds, and
/// a factorisation takes a hundred times longer beside other busy programs. OpenMP reads the
/// variable before `main` could set it, and has no function to set it.
extern "C" char* getenv(const char* name) noexcept {
  static char spins[] = "1000";
  char* value = secure_getenv(name);
  const bool defaults = value == nullptr && std::string_view(name) == "GOMP_SPINCOUNT" &&
                        secure_getenv("OMP_WAIT_POLICY") == nullptr;
  return defaults ? spins : value;
}
