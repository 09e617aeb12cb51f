// Linked with stray's own objects, this makes the program that calibration.py runs. It takes all of
// `FittedConstants`, in order, from the environment variable STRAY_CONSTANTS.
#include <array>
#include <bit>
#include <cstdlib>
#include <sstream>
#include <stdexcept>

#include "peec/structure/fitted_constants.h"

namespace {

[[maybe_unused]] const bool are_set = [] {
  using stray::peec::FittedConstants;
  const char* text = std::getenv("STRAY_CONSTANTS");
  if (text == nullptr) return false;
  std::istringstream numbers(text);
  std::array<double, sizeof(FittedConstants) / sizeof(double)> values{};
  for (double& value : values) numbers >> value;
  if (!numbers) throw std::invalid_argument("STRAY_CONSTANTS has too few numbers");
  stray::peec::fitted = std::bit_cast<FittedConstants>(values);
  return true;
}();

}  // namespace
