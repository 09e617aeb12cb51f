#include <Eigen/LU>

#include "helpers/near.h"
#include "problem/constants.h"
#include "reduction/block_cg.h"
#include "reduction/darwin_circuit.h"
#include "reduction/reduced_multiport.h"

using namespace stray;
using stray::testing::near;

namespace {

constexpr int rungs = 30;

/// Coupled branches of 1 Ω between two pairs of nodes: the even branches and the odd ones.
Sparse parallel_branches() {
  Matrix divergence = Matrix::Zero(4, rungs);
  for (int k = 0; k < rungs; ++k) divergence(k % 2 * 2, k) = 1, divergence(k % 2 * 2 + 1, k) = -1;
  return divergence.sparseView();
}

Matrix inductances() {
  return Matrix::NullaryExpr(rungs, rungs, [](Eigen::Index i, Eigen::Index j) {
    return 1e-6 / (1 + 0.3 * static_cast<double>(std::abs(i - j)));
  });
}

class DenseMultiport : public ReducedMultiport {
 public:
  explicit DenseMultiport(std::span<const SkinTerm> skins)
      : ReducedMultiport(DivergenceFreeProjector::of_admittances(parallel_branches(), {0, 2},
                                                                 Vector::Ones(rungs)),
                         skins, 1e-8, false) {}

  Block flux(const Block& x) const override { return inductances() * x; }

 private:
  Block precondition(double, Block& voltages) override {
    dc().remove_potentials(voltages);
    return voltages;
  }
};

/// One branch, and one mode of 1 nF.
class OneMode : public DarwinCircuit {
 public:
  OneMode() : DarwinCircuit(1) {}

  ComplexMatrix elastances(double) const override { return Eigen::Vector2cd(0, 1e9).asDiagonal(); }

  std::vector<Resonance> resonances(double resistance, bool has_lossy_cores) const {
    const auto coil = [&](const Matrix&, double f) { return resistance + laplace(f) * 1e-6; };
    return with_losses({{1e6, Vector::Unit(2, 1), Eigen::Vector3d(3, 1, -1e-9)}}, coil,
                       has_lossy_cores);
  }
};

}  // namespace

TEST_CASE("block conjugate gradients solve for right-hand sides that depend on each other") {
  const Matrix a = 1e6 * inductances();
  Block b = Block::Random(rungs, 3);
  b.col(2) = b.col(0) - b.col(1);
  const BlockCgResult found = block_conjugate_gradients(
      [&](const Block& x) -> Block { return a * x; }, [](Block& r) { return r; }, b, 1e-16, false);
  CHECK((a * found.solution).isApprox(b, 1e-6));
  CHECK(found.error_left == 0);
}

TEST_CASE("the reduced multiport is that of nodal analysis, also for a port that is added later") {
  const std::vector<SkinTerm> skins{{{3, 1e-7}, Matrix::Identity(rungs, rungs).sparseView()}};
  const Matrix injected = Matrix(parallel_branches()).leftCols(2),
               d = Matrix(parallel_branches())(Indices{0, 2}, Eigen::all);
  DenseMultiport multiport(skins);
  for (const int port : {0, 1}) {
    multiport.add_ports(injected.col(port));
    multiport.resolve(1e8, port, port + 1);
  }
  multiport.resolve_below(1e8, 2);
  for (const double frequency : {0.0, 1e4, 1e5, 1e6, 1e7}) {
    const Complex s = laplace(frequency);
    ComplexMatrix z = s * inductances();
    z.diagonal().array() += 1.0 + skins[0].law(s);
    const ComplexMatrix wanted = (d * z.inverse() * d.transpose()).inverse();
    CHECK(multiport.impedance(frequency).isApprox(wanted, 1e-5));
  }
  CHECK(multiport.l_pec().isApprox((d * inductances().inverse() * d.transpose()).inverse(), 1e-5));
}

TEST_CASE("a Darwin circuit with one mode is a coil beside a capacitor") {
  const Complex s = laplace(3e6), coil = 2.0 + s * 1e-6;
  CHECK(std::abs(OneMode().impedance(3e6, ComplexMatrix::Constant(2, 2, coil))(0, 0) *
                     (1.0 / coil + s * 1e-9) -
                 1.0) < 1e-12);
  const Resonance ringing = OneMode().resonances(2, false).at(0);
  CHECK(ringing.frequency == near(1 / (2 * pi * std::sqrt(1e-15))));
  CHECK(ringing.quality == near(std::sqrt(1e3) / 2));
  CHECK(ringing.conductor_shares == std::vector{0.75, 0.25, 0.0});
  CHECK(OneMode().resonances(100, true).empty());
}
