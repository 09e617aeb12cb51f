#include "peec/layers/bar_errors.h"

#include "peec/bars/eddy_error.h"
#include "peec/bars/estimates.h"
#include "peec/layers/indicators.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// In sections: how much longer or shorter a bar may be than the solid, where it stands on a layer.
/// Chosen as for the stem of a tee.
constexpr double foot_length = 0.25;

/// Cases × cases: μ₀ ∫ α (H² − H_seen²) dl, as in `missed_eddy_currents`, for the field of the
/// layers' currents. A bar sees the mean of the field across it, with a polarisability of about
/// twice its area, and none of the field along it.
Matrix unseen_field_of_layers(const LayerPass& pass, const SegmentGraph& graph, const Block& x) {
  constexpr int most_samples = 6;
  const Block moments = multiply(pass.circuit.moments, x);
  const auto count = std::ssize(pass.circuit.panels) - std::ssize(pass.circuit.filaments);
  std::vector<std::pair<Point, double>> sources;  // A panel's area softens its near field.
  for (long k = 0; k < count; ++k)
    sources.emplace_back(pass.circuit.panels[k].center(), pass.circuit.panels[k].area() / pi);
  Matrix missed = Matrix::Zero(x.cols(), x.cols());
  Block kernel(3, 3 * count);
  for (const Bar& bar : graph.bars) {
    const Filament& f = bar.shape;
    const int samples =
        std::clamp(static_cast<int>(bar.length() / f.section_size()), 1, most_samples);
    const std::array axes{f.along, f.across, f.up()};
    const double volume =
        (bar.profile == Profile::circle ? pi : 4) * f.half[1] * f.half[2] * bar.length();
    Matrix mean = Matrix::Zero(2, x.cols());
    for (int sample = 0; sample < samples; ++sample) {
      const Point place = f.end((2.0 * sample + 1) / samples - 1);
      for (long k = 0; k < count; ++k) {
        const Point offset = place - sources[k].first;
        const double squared = dot(offset, offset) + sources[k].second + f.half[1] * f.half[2],
                     scale = 1 / (4 * pi * squared * std::sqrt(squared));
        for (int i = 0; i < 3; ++i)
          kernel.block<1, 3>(i, 3 * k) = scale * Eigen::RowVector3d(cross(offset, axes[i]).data());
      }
      const Matrix field = kernel * moments.topRows(3 * count), across = field.bottomRows(2);
      missed += mu0 * volume / samples * (field.transpose() * field + across.transpose() * across);
      mean += across / samples;
    }
    missed -= 2 * mu0 * volume * mean.transpose() * mean;
  }
  return missed;
}

}  // namespace

LevelReadings::LevelReadings(LayerPass& pass) {
  const int count = pass.topology.conducting_branches;
  const double frequency = loss_frequency(pass);
  if (frequency < pass.probe_frequency) pass.multiport->resolve(frequency, 0, count);
  const ComplexMatrix z = pass.magnetic_impedance(frequency).topLeftCorner(count, count);
  l_pec = pass.multiport->l_pec().topLeftCorner(count, count);
  l = z.imag() / (2 * pi * frequency), r = z.real();
  if (!pass.capacitance) return;
  const Block potentials = conductor_potentials(pass);
  const auto response = pass.capacitance->respond(potentials, 1e-4);
  c = response.energies;
  const Block own = response.charges.cwiseProduct(potentials);
  const Block on_bars = own.bottomRows(own.rows() - pass.capacitance->first_of_bars());
  charge_on_bars = on_bars.colwise().sum().cwiseQuotient(own.colwise().sum()).maxCoeff();
}

ErrorEstimate LevelReadings::error_after(const LevelReadings& coarser) const {
  return {left_of_change * largest_share(l - coarser.l, l),
          left_of_loss * largest_share(r - coarser.r, r),
          left_of_change * largest_share(c - coarser.c, c)};
}

ErrorEstimate bars_idealisation_error(const LayerPass& pass, const StructureBars& bars,
                                      const LevelReadings& readings) {
  const std::vector<Bar>& all = bars.graph.bars;
  const int count = pass.topology.conducting_branches;
  const bool lossy = pass.problem.conductors == Conductors::lossy;
  const double frequency = loss_frequency(pass);
  const Block x = pass.multiport->currents_at(2 * pi * frequency).leftCols(count);
  Matrix currents(all.size(), count), of_loss = Matrix::Zero(count, count);
  Vector uncertain(all.size()), lengths(all.size());
  Eigen::Index first = x.rows();
  for (auto k = std::ssize(all); k-- > 0;) {
    const Bar& bar = all[k];
    const Matrix& equivalents = bars.modes[k].currents;
    const Matrix own = x.middleRows(first -= equivalents.cols(), equivalents.cols());
    currents.row(k) = equivalents.colwise().sum() * own;
    const auto feet = std::ranges::count_if(pass.structure.feet, [&](const auto& foot) {
      return foot.first == bar.from || foot.first == bar.to;
    });
    const double thickness = 2 * std::min(bar.shape.half[1], bar.shape.half[2]);
    uncertain[k] = bar.uncertain_length + static_cast<double>(feet) * foot_length * thickness;
    lengths[k] = bar.length();
    of_loss += (uncertain[k] + bar.face_count() * end_length * thickness) / bar.length() *
               own.transpose() * own;
  }
  ErrorEstimate error{0, 0, 0.3 * readings.charge_on_bars * uncertain.sum() / lengths.sum()};
  if (count == 0) return error;
  const MissedEddyCurrents eddies = missed_eddy_currents(bars.graph, currents, {frequency});
  const Matrix missed = currents.transpose() * uncertain.asDiagonal() * currents;
  // A tight loop has less inductance in a metre than a lone bar's corner.
  const double of_joints =
      std::min(uncertain_inductance * largest_share(missed, readings.l_pec),
               1.5 * largest_share(missed, currents.transpose() * lengths.asDiagonal() * currents));
  const double of_layers =
      largest_share(unseen_field_of_layers(pass, bars.graph, x), readings.l_pec);
  error.l = std::hypot(of_joints, largest_share(eddies.inductance, readings.l_pec), of_layers);
  // Where eddy currents take a share of L, they add about as large a share to R.
  if (lossy)
    error.r = std::hypot(largest_share(of_loss, readings.r),
                         largest_share(eddies.resistance[0], readings.r), 2 * of_layers);
  return error;
}

}  // namespace stray::peec
