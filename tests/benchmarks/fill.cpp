#include <fmt/core.h>

#include <random>

#include "linalg/direct/factor_tally.h"
#include "peec/kernels/filament_kernel.h"
#include "peec/operators/kernel_matrix.h"
#include "platform/memory.h"

using namespace stray;
using namespace stray::peec;

namespace {

/// In a slab of 200 × 200 × 20, each turned from x by up to `turn`.
std::vector<Filament> scattered(int count, double length, double turn) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Filament> filaments;
  for (int k = 0; k < count; ++k) {
    const Point along = unit({1, turn * uniform(random), turn * uniform(random)});
    filaments.push_back({{100 * uniform(random), 100 * uniform(random), 10 * uniform(random)},
                         along,
                         level_direction(along),
                         {length / 2, 0.005, 0.005}});
  }
  return filaments;
}

double seconds_for_pair(double length, double turn) {
  constexpr int count = 500, rounds = 40;
  const PartialInductances inductances(scattered(2 * count, length, turn), NearRule::gauss);
  Block out(count, count);
  double seconds = 0;
  for (int round = 0; round < rounds; ++round) {
    const Stopwatch watch(seconds);
    inductances.fill({0, count}, {count, count}, PartialInductances::Weight::cosine, out.data(),
                     count);
  }
  return seconds / (rounds * count * count);
}

}  // namespace

/// Prints the seconds and the operations for a far pair, the seconds for a parallel and for a skew
/// pair, and those for a whole compressed matrix.
int main() {
  reuse_freed_memory();
  const std::vector<Filament> filaments = scattered(40'000, 2, 1);
  double whole = 0;
  for (int round = 0; round < 2; ++round) {
    // The second finds its memory mapped.
    const Stopwatch watch(whole = 0);
    const KernelMatrix matrix(std::make_unique<FilamentKernel>(filaments, NearRule::gauss,
                                                               PartialInductances::Weight::cosine));
  }
  fmt::print("{} {} {} {} {}\n", seconds_for_pair(0.05, 1), PartialInductances::far_operations,
             seconds_for_pair(100, 0), seconds_for_pair(100, 1), whole);
}
