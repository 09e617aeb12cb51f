#pragma once

#include <memory>

#include "peec/kernels/partial_inductances.h"
#include "peec/operators/kernel.h"

namespace stray::peec {

/// `PartialInductances`, for compression. S is the mean of 1/r, and a filament's weight is its
/// length, with or without its direction.
class FilamentKernel : public Kernel {
 public:
  FilamentKernel(const std::vector<Filament>& filaments, NearRule rule,
                 PartialInductances::Weight weight);

  void fill(Range rows, Range columns, double* out) const override {
    integrals_.fill(rows, columns, weight_, out, columns.count);
  }
  void fill_smooth(int row, Range columns, double* out) const override;
  void fill_triangle(std::span<const int> chosen, const Stored& /*stored*/,
                     double* out) const override {
    integrals_.fill_triangle(chosen, weight_, out);
  }

  std::string serialised() const override;
  static std::unique_ptr<Kernel> deserialised(const std::string& bytes);

 private:
  PartialInductances::Weight weight_;
  PartialInductances integrals_;  ///< in the tree's order
  Vector lengths_;
};

}  // namespace stray::peec
