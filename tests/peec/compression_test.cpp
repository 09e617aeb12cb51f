#include <doctest/doctest.h>

#include <random>

#include "peec/operators/sparse_inverse.h"

using namespace stray;
using namespace stray::peec;

namespace {

/// The screened potential exp(−r) / r between balls of one radius.
class ScreenedKernel : public Kernel {
 public:
  static double between(const Support& a, const Support& b) {
    const double r = norm(a.center - b.center);
    return std::exp(-r) / std::hypot(r, 0.02);
  }

  explicit ScreenedKernel(const std::vector<Support>& supports)
      : Kernel(ClusterTree(supports)), supports_(tree.in_order(supports)) {}

  void fill(Range rows, Range columns, double* out) const override {
    for (int i = 0; i < rows.count; ++i) {
      for (int j = 0; j < columns.count; ++j)
        *out++ = between(supports_[rows.first + i], supports_[columns.first + j]);
    }
  }

 private:
  std::vector<Support> supports_;
};

/// On the surface of a tube, each in a box of that half size.
std::vector<Support> on_a_tube(int count, double half) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  std::vector<Support> supports;
  for (int k = 0; k < count; ++k) {
    const double angle = 6.28 * uniform(random);
    supports.push_back(
        {{20 * uniform(random), 0.2 * std::cos(angle), 0.2 * std::sin(angle)}, {half, half, half}});
  }
  return supports;
}

Block dense_product(const std::vector<Support>& supports, const Block& x) {
  Block y = Block::Zero(x.rows(), x.cols());
  for (int i = 0; i < x.rows(); ++i) {
    for (int j = 0; j < x.rows(); ++j)
      y.row(i) += ScreenedKernel::between(supports[i], supports[j]) * x.row(j);
  }
  return y;
}

}  // namespace

TEST_CASE("any smooth kernel compresses, between points or boxes") {
  constexpr int n = 2 * KernelMatrix::dense_limit;
  const Block x = Block::Random(n, 2);
  for (const double half : {0.0, 0.02}) {
    const std::vector<Support> supports = on_a_tube(n, half);
    const KernelMatrix matrix(std::make_unique<ScreenedKernel>(supports));
    const Block wanted = dense_product(supports, x);
    CHECK((matrix.times(x) - wanted).norm() < 1e-5 * wanted.norm());
    CHECK(matrix.bytes() < 0.15 * 8 * n * n);
  }
}

TEST_CASE("the shares of a hierarchical matrix add up to the whole") {
  const ScreenedKernel kernel(on_a_tube(600, 0));
  const Block x = Block::Random(600, 3), whole = HierarchicalMatrix(kernel, {}).times(x);
  Block sum = Block::Zero(600, 3);
  for (const int own : {0, 1, 2}) sum += HierarchicalMatrix(kernel, {own, 3}).times(x);
  CHECK(sum.isApprox(whole, 1e-12));
}

TEST_CASE("the sparse inverse preconditions any kernel, dense or compressed") {
  for (const int n : {500, KernelMatrix::dense_limit + 1}) {
    const KernelMatrix matrix(std::make_unique<ScreenedKernel>(on_a_tube(n, 0)));
    Sparse local(n, n);
    local.setIdentity();
    const Block x = Block::Random(n, 1);
    const Block back = SparseInverse(matrix).factor(local, 1).solve(matrix.times(x) + x);
    CHECK((back - x).norm() < 0.2 * x.norm());
  }
}
