#include "peec/kernels/filament_kernel.h"

#include <cstring>

namespace stray::peec {
namespace {

std::vector<Support> supports_of(const std::vector<Filament>& filaments) {
  std::vector<Support> supports;
  for (const Filament& f : filaments)
    supports.push_back({f.center,
                        {f.reach(0), f.reach(1), f.reach(2)},
                        f.half[0] * f.along,
                        std::hypot(f.half[1], f.half[2])});
  return supports;
}

}  // namespace

FilamentKernel::FilamentKernel(const std::vector<Filament>& filaments, NearRule rule,
                               PartialInductances::Weight weight)
    : Kernel({supports_of(filaments), weight == PartialInductances::Weight::cosine}),
      weight_(weight),
      integrals_(tree.in_order(filaments), rule),
      lengths_(filaments.size()) {
  Matrix spans(filaments.size(), 3);
  for (int k = 0; const Filament& f : integrals_.filaments()) {
    lengths_[k] = 2 * f.half[0];
    spans.row(k++) = 2 * f.half[0] * Eigen::RowVector3d(f.along.data());
  }
  weights = tree.by_direction ? spans : Matrix(lengths_);
}

void FilamentKernel::fill_smooth(int row, Range columns, double* out) const {
  integrals_.fill({row, 1}, columns, PartialInductances::Weight::none, out, 0);
  Eigen::ArrayXd::Map(out, columns.count) /=
      lengths_[row] * lengths_.segment(columns.first, columns.count).array();
}

/// The filaments in their first order, which gives the same tree; then the rule and the weight.
std::string FilamentKernel::serialised() const {
  std::string bytes(tree.order.size() * sizeof(Filament), 0);
  for (size_t k = 0; const Filament& f : integrals_.filaments())
    std::memcpy(&bytes[tree.order[k++] * sizeof f], &f, sizeof f);
  return bytes + static_cast<char>(integrals_.rule()) + static_cast<char>(weight_);
}

std::unique_ptr<Kernel> FilamentKernel::deserialised(const std::string& bytes) {
  std::vector<Filament> filaments(bytes.size() / sizeof(Filament));
  std::memcpy(filaments.data(), bytes.data(), bytes.size() - 2);
  return std::make_unique<FilamentKernel>(filaments, static_cast<NearRule>(bytes.end()[-2]),
                                          static_cast<PartialInductances::Weight>(bytes.back()));
}

}  // namespace stray::peec
