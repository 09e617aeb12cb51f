#include "solvers/integral/sensitivity/panel_slopes.h"

#include <omp.h>

#include "solvers/integral/panels/panel_bins.h"
#include "solvers/integral/panels/panel_couplings.h"

namespace stray::integral {
namespace {

using Eigen::Index;

class PanelSweep {
 public:
  PanelSweep(const MovingPanels& moving, Index mapped)
      : moving_(moving),
        ports_(moving.ports()),
        parameters_(moving.rates.cols()),
        split_(moving.panels, Medium(), PanelCouplings::best_cutoff(moving.panels, Medium())),
        rates_(moving.rates.transpose()),
        moments_(from_real_and_imaginary(moving.moments).transpose()),
        gradients_(omp_get_max_threads(), zeros(9L * split_.size(), mapped)) {
    for (int k = 0; k < split_.size(); ++k) carried_.emplace_back(split_.panels[k], split_.rule(k));
  }

  PanelSlopes run() {
    const PanelBins bins(split_);
    Slopes sum = sum_slopes(split_.size(), parameters_, ports_, [&](int k, Slopes& slopes) {
      add_near(bins, bins.members[k], slopes);
    });
    const SmoothField smooth(split_, Medium(), SmoothField::Use::gradients);
    for (Index port = 0; port < ports_; ++port) {
      spread(smooth, port);
      const Slopes part =
          sum_slopes(split_.size(), parameters_, ports_,
                     [&](int k, Slopes& slopes) { add_smooth(smooth, k, port, slopes); });
      for (Index p = 0; p < parameters_; ++p) sum[p] += part[p];
    }
    for (size_t thread = 1; thread < gradients_.size(); ++thread)
      gradients_[0] += gradients_[thread];
    return {sum, std::move(gradients_[0])};
  }

 private:
  bool is_filament(int panel) const { return panel >= moving_.first_filament; }
  auto moment(int panel) const { return moments_.middleCols<3>(3L * panel); }
  auto rate(int panel) const { return rates_.middleCols<9>(9L * panel); }
  auto gradient(int panel, Index port) {
    return gradients_[omp_get_thread_num()].block<9, 1>(9L * panel, port);
  }

  void add_near(const PanelBins& bins, const PanelBins::Member& source, Slopes& slopes) {
    const double reach = near_reach * split_.cutoff;
    const int own = source.panel;
    ComplexMatrix pulled = ComplexMatrix::Zero(3 * ports_, parameters_);
    Vector changes(parameters_);
    bins.for_each_smaller(source, reach, [&](const PanelBins::Member& target) {
      const int other = target.panel;
      const Nearness nearness =
          nearness_of(source.extent, target.extent, source.extent.center[2], reach);
      if (nearness == Nearness::far || (is_filament(own) && is_filament(other))) return;
      const PairGradient pair = carried_[own].short_range_gradient(carried_[other], split_.cutoff,
                                                                   nearness == Nearness::close);
      const Eigen::Map<const Eigen::Vector<double, 9>> by_source(pair.source.data()),
          by_target(pair.target.data());
      const double times = other == own ? 1 : 2;
      changes = times * (rate(own).lazyProduct(by_source) + rate(other).lazyProduct(by_target));
      const Eigen::Map<const Eigen::VectorXcd> theirs(moment(other).data(), 3 * ports_);
      for (Index p = 0; p < parameters_; ++p) pulled.col(p) += changes[p] * theirs;
      for (Index port = 0; port < gradients_[0].cols(); ++port) {
        const double weight =
            times * moment(own).row(port).cwiseProduct(moment(other).row(port)).sum().real();
        gradient(own, port) += weight * by_source, gradient(other, port) += weight * by_target;
      }
    });
    for (Index p = 0; p < parameters_; ++p)
      slopes[p] += moment(own).lazyProduct(pulled.col(p).reshaped(ports_, 3).transpose());
  }

  /// The cases are [Re, Im] of x, y and z: first of the sheets, and then of the filaments.
  void spread(const SmoothField& smooth, Index port) {
    std::vector<CaseValues> in(split_.size(), CaseValues{}), out(in.size());
    const auto own = moments_.row(port);
    // Two cases share a complex number, and so their rounding errors.
    scales_ = {own.real().cwiseAbs().maxCoeff() + 1e-200,
               own.imag().cwiseAbs().maxCoeff() + 1e-200};
    for (int k = 0; k < split_.size(); ++k) {
      for (int axis = 0; axis < 3; ++axis) {
        const int first = 2 * axis + (is_filament(k) ? 6 : 0);
        in[k].of[first] = static_cast<float>(moment(k)(port, axis).real() / scales_[0]);
        in[k].of[first + 1] = static_cast<float>(moment(k)(port, axis).imag() / scales_[1]);
      }
    }
    smooth.product(in.data(), out.data());
  }

  void add_smooth(const SmoothField& smooth, int panel, Index port, Slopes& slopes) {
    // Of each component of the port's vector potential.
    Eigen::Matrix<Complex, 9, 3> pulls = Eigen::Matrix<Complex, 9, 3>::Zero();
    for (const CarriedPoint& point : carried_[panel].points) {
      const auto slope = smooth.gradient_at({point.place[0], point.place[1], point.place[2]}, 0);
      for (int k = 0; k < 9; ++k) {
        const int direction = k / 3, axis = k % 3;
        const auto part = [&](int i) {
          return scales_[i] * (slope[direction].of[2 * axis + i] +
                               (is_filament(panel) ? 0 : slope[direction].of[6 + 2 * axis + i]));
        };
        for (int share = 0; share < 3; ++share)
          pulls(3 * share + direction, axis) += 2 * point.shares[share] * Complex(part(0), part(1));
      }
    }
    const ComplexMatrix by_port = pulls.lazyProduct(moment(panel).transpose());
    for (Index p = 0; p < parameters_; ++p)
      slopes[p].row(port) += rate(panel).row(p).lazyProduct(by_port);
    if (port < gradients_[0].cols()) gradient(panel, port) += by_port.col(port).real();
  }

  const MovingPanels& moving_;
  Index ports_, parameters_;
  SplitPanels split_;
  std::vector<CarriedPanel> carried_;
  Matrix rates_;                  ///< parameters × nine for each panel
  ComplexMatrix moments_;         ///< ports × three for each panel
  std::vector<Block> gradients_;  ///< by thread
  std::array<double, 2> scales_{};
};

}  // namespace

PanelSlopes panel_slopes(const MovingPanels& moving, Eigen::Index ports_with_gradients) {
  return PanelSweep(moving, ports_with_gradients).run();
}

}  // namespace stray::integral
