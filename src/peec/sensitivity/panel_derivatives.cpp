#include "peec/sensitivity/panel_derivatives.h"

#include <omp.h>

#include "peec/kernels/vector_math.h"
#include "peec/operators/fft/panel_bins.h"
#include "peec/operators/fft/potential_coefficients.h"

namespace stray::peec {
namespace {

using Eigen::Index;

struct NearPair {
  int target;
  PanelGradient by_source{}, by_target{};
};

/// For sixteen parameters: adds to `pulled` the rate of each pair's coefficient times the `width`
/// numbers of its target's moments.
STRAY_VECTORISED void pull(int source, const std::vector<NearPair>& pairs, const RhsBlock* rates,
                           const double* moments, long width, RhsBlock* pulled) {
  for (const NearPair& pair : pairs) {
    RhsBlock rate{};
    for (long k = 0; k < 9; ++k)
      rate += static_cast<float>(pair.by_source[k]) * rates[9L * source + k] +
              static_cast<float>(pair.by_target[k]) * rates[9L * pair.target + k];
    if (pair.target != source) rate += rate;
    for (long k = 0; k < width; ++k)
      pulled[k] += static_cast<float>(moments[width * pair.target + k]) * rate;
  }
}

class PanelSweep {
 public:
  PanelSweep(const MovingPanels& moving, Index mapped)
      : moving_(moving),
        ports_(moving.ports()),
        parameters_(moving.rates.cols()),
        split_(moving.panels, Medium(),
               PotentialCoefficients::best_cutoff(moving.panels, Medium())),
        moments_(from_real_and_imaginary(moving.moments).transpose()),
        threads_(omp_get_max_threads(), {Matrix::Zero(9L * split_.size(), mapped)}) {
    for (int k = 0; k < split_.size(); ++k) {
      rules_.push_back(carried_points(split_.panels[k], split_.rule(k)));
      fine_rules_.push_back(carried_points(split_.panels[k], fine_rule(split_.panels[k])));
    }
    for (Index p = 0; p < parameters_; ++p) {
      if (p % rhs_count == 0) rates_.emplace_back(moving.rates.rows(), RhsBlock{});
      for (Index k = 0; RhsBlock & rate : rates_.back())
        rate[p % rhs_count] = static_cast<float>(moving.rates(k++, p));
    }
  }

  PanelDerivatives run() {
    const PanelBins bins(split_);
    Derivatives sum =
        sum_derivatives(split_.size(), parameters_, ports_, [&](int k, Derivatives& derivatives) {
          add_near(bins.members[k].panel, near_pairs(bins, bins.members[k]), derivatives);
        });
    const FftFarField smooth(split_, Medium(), FftFarField::Use::gradients);
    for (Index port = 0; port < ports_; ++port) {
      spread(smooth, port);
      const Derivatives of_port = sum_derivatives(
          split_.size(), parameters_, ports_,
          [&](int k, Derivatives& derivatives) { add_smooth(smooth, k, port, derivatives); });
      for (Index p = 0; p < parameters_; ++p) sum[p] += of_port[p];
    }
    for (size_t k = 1; k < threads_.size(); ++k) threads_[0].gradients += threads_[k].gradients;
    return {sum, threads_[0].gradients};
  }

 private:
  struct OfThread {
    Matrix gradients;
    GradientPoints points;
    std::array<std::vector<NearPair>, 2> pairs;  ///< apart, and close
  };

  bool is_filament(int panel) const { return panel >= moving_.first_filament; }
  auto moment(int panel) const { return moments_.middleCols<3>(3L * panel); }
  auto gradient(int panel, Index port) {
    return threads_[omp_get_thread_num()].gradients.block<9, 1>(9L * panel, port);
  }

  const std::vector<NearPair>& near_pairs(const PanelBins& bins, const PanelBins::Member& source) {
    const double reach = near_reach * split_.cutoff;
    GradientPoints& points = threads_[omp_get_thread_num()].points;
    auto& pairs = threads_[omp_get_thread_num()].pairs;
    pairs[0].clear(), pairs[1].clear();
    bins.for_each_smaller(source, reach, [&](const PanelBins::Member& target) {
      const Nearness nearness =
          nearness_of(source.extent, target.extent, source.extent.center[2], reach);
      if (nearness != Nearness::far && !(is_filament(source.panel) && is_filament(target.panel)))
        pairs[nearness == Nearness::close].push_back({target.panel});
    });
    const auto integrate = [&](std::vector<NearPair>& some, const auto& rules,
                               const auto& evaluate) {
      points.clear();
      for (const NearPair& pair : some) points.add(rules[pair.target]);
      evaluate();
      for (NearPair& pair : some)
        points.integrate(rules[pair.target], pair.by_source, pair.by_target);
    };
    for (const bool is_close : {false, true})
      integrate(pairs[is_close], rules_,
                [&] { points.set_short_range(rules_[source.panel], split_.cutoff, is_close); });
    integrate(pairs[1], fine_rules_, [&] { points.set_closed_form(split_.panels[source.panel]); });
    pairs[0].insert(pairs[0].end(), pairs[1].begin(), pairs[1].end());
    return pairs[0];
  }

  void add_near(int source, const std::vector<NearPair>& pairs, Derivatives& derivatives) {
    using Nine = Eigen::Vector<double, 9>;
    for (Index port = 0; port < threads_[0].gradients.cols(); ++port) {
      const Eigen::RowVector3cd own = moment(source).row(port);
      Nine on_source = Nine::Zero();
      for (const NearPair& pair : pairs) {
        const auto other = moment(pair.target).row(port);
        const double weight = (pair.target == source ? 1 : 2) *
                              (own.real().dot(other.real()) - own.imag().dot(other.imag()));
        on_source += weight * Nine::Map(pair.by_source.data());
        gradient(pair.target, port) += weight * Nine::Map(pair.by_target.data());
      }
      gradient(source, port) += on_source;
    }
    std::vector<RhsBlock> pulled;
    Eigen::MatrixX3cd potentials(ports_, 3);
    for (Index p = 0; p < parameters_; ++p) {
      const Index own = p % rhs_count;
      if (own == 0) {
        pulled.assign(6 * ports_, RhsBlock{});
        pull(source, pairs, rates_[p / rhs_count].data(),
             reinterpret_cast<const double*>(moments_.data()), 6 * ports_, pulled.data());
      }
      for (Index k = 0; k < 3 * ports_; ++k)
        potentials(k) = {pulled[2 * k][own], pulled[2 * k + 1][own]};
      derivatives[p] += moment(source).lazyProduct(potentials.transpose());
    }
  }

  /// The right-hand sides are [Re, Im] of x, y and z: first of the sheets, and then of the
  /// filaments.
  void spread(const FftFarField& smooth, Index port) {
    std::vector<RhsBlock> in(split_.size(), RhsBlock{}), out(in.size());
    const auto own = moments_.row(port);
    // Two right-hand sides share a complex number and its rounding error, so each is scaled to 1.
    scales_ = {own.real().cwiseAbs().maxCoeff() + 1e-200,
               own.imag().cwiseAbs().maxCoeff() + 1e-200};
    for (int k = 0; k < split_.size(); ++k) {
      for (int axis = 0; axis < 3; ++axis) {
        const int first = 2 * axis + (is_filament(k) ? 6 : 0);
        in[k][first] = static_cast<float>(moment(k)(port, axis).real() / scales_[0]);
        in[k][first + 1] = static_cast<float>(moment(k)(port, axis).imag() / scales_[1]);
      }
    }
    smooth.product(in.data(), out.data());
  }

  void add_smooth(const FftFarField& smooth, int panel, Index port, Derivatives& derivatives) {
    // The gradient of each component of the port's vector potential.
    Eigen::Matrix<Complex, 9, 3> pulls = Eigen::Matrix<Complex, 9, 3>::Zero();
    for (const CarriedPoint& point : rules_[panel]) {
      const auto slope = smooth.gradient_at(point.place, 0);
      for (int k = 0; k < 9; ++k) {
        const int direction = k / 3, axis = k % 3;
        const auto component = [&](int i) {
          return scales_[i] * (slope[direction][2 * axis + i] +
                               (is_filament(panel) ? 0 : slope[direction][6 + 2 * axis + i]));
        };
        for (int share = 0; share < 3; ++share)
          pulls(3 * share + direction, axis) +=
              2 * point.shares[share] * Complex(component(0), component(1));
      }
    }
    const ComplexMatrix by_port = pulls.lazyProduct(moment(panel).transpose());
    for (Index p = 0; p < parameters_; ++p)
      derivatives[p].row(port) +=
          moving_.rates.block<9, 1>(9L * panel, p).transpose().lazyProduct(by_port);
    if (port < threads_[0].gradients.cols()) gradient(panel, port) += by_port.col(port).real();
  }

  const MovingPanels& moving_;
  Index ports_, parameters_;
  SplitPanels split_;
  std::vector<std::vector<CarriedPoint>> rules_, fine_rules_;
  std::vector<std::vector<RhsBlock>> rates_;  ///< for each sixteen parameters
  ComplexMatrix moments_;                     ///< ports × three for each panel
  std::vector<OfThread> threads_;
  std::array<double, 2> scales_{};
};

}  // namespace

PanelDerivatives panel_derivatives(const MovingPanels& moving, Eigen::Index ports_with_gradients) {
  return PanelSweep(moving, ports_with_gradients).run();
}

}  // namespace stray::peec
