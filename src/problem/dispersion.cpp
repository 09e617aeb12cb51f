#include "problem/dispersion.h"

#include <algorithm>

#include "problem/constants.h"

namespace stray {

std::complex<double> Dispersion::at(std::complex<double> s) const {
  std::complex<double> sum = 1;
  for (const Term& term : terms) sum += term.at(s / (2 * pi));
  return sum;
}

bool Dispersion::resonates() const {
  return std::ranges::any_of(terms, [](const Term& term) { return term.resonance < HUGE_VAL; });
}

Dispersion::Error Dispersion::error_up_to(double top_frequency) const {
  Error worst;
  for (const Row& row : table) {
    const double error = std::abs(at(laplace(row.frequency)) / row.value() - 1.0);
    if (error > worst.relative) worst = {error, row.frequency};
    if (row.frequency >= top_frequency) break;
  }
  return worst;
}

}  // namespace stray
