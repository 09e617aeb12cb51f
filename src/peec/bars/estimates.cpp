#include "peec/bars/estimates.h"

#include <fmt/core.h>

#include "driver/sampling.h"
#include "linalg/kernels/dense.h"
#include "peec/bars/eddy_error.h"
#include "peec/elements/segments/neighbours.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// Σ weight |i|² over the rows, for each two branches.
Matrix weighted_currents(const ComplexMatrix& currents, const Vector& weights) {
  return (currents.adjoint() * (weights.asDiagonal() * currents)).real();
}

ComplexMatrix bar_currents(const BarPass& pass, double frequency) {
  const int count = pass.conductors.terminals.conducting_branches;
  const ComplexMatrix ports = ComplexMatrix::Identity(pass.foster.r_dc.rows(), count);
  return multiply_complex(pass.peec->bar_currents, pass.multiport->currents(frequency, ports));
}

/// Of a metre of one bar, alone and long, in which the current may spread as `section` lets it.
Complex lone_impedance(const Bar& bar, const Section& section, double frequency) {
  Bar long_bar = bar;
  long_bar.shape.half[0] = 500 * bar.shape.section_size();
  std::vector<Filament> filaments;
  for (const EquivalentFilament& equivalent : section.equivalents)
    filaments.push_back(filament_of(long_bar, equivalent));
  const int count = static_cast<int>(filaments.size());
  Matrix l(count, count);
  if (bar.profile == Profile::slab) {
    // With its return on one side, as a plane has it.
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < count; ++j) {
        const EquivalentFilament &a = section.equivalents[i], &b = section.equivalents[j];
        l(i, j) =
            bar.shape.half[2] - std::max(a.center[1], b.center[1]) - (i == j ? a.half[1] / 3 : 0);
      }
    }
    l *= mu0 / (2 * bar.shape.half[1]);
  } else {
    PartialInductances(filaments, NearRule::gauss)
        .fill({0, count}, {0, count}, PartialInductances::Weight::none, l.data(), count);
    l *= mu0 / (4 * pi * long_bar.length());
  }
  const Matrix w = section.currents;
  Matrix t = w.transpose() * l * w;
  t.diagonal() += section.time_constants;
  const ComplexMatrix net = w.colwise().sum().transpose();
  return 1.0 / (net.transpose() *
                solve_dense(ComplexMatrix::Identity(t.rows(), t.rows()) + laplace(frequency) * t,
                            net))(0, 0);
}

ErrorEstimate eddy_current_error(const BarPass& pass) {
  const Problem& problem = pass.problem;
  const int count = pass.conductors.terminals.conducting_branches;
  if (count == 0) return {};
  const double top = top_frequency(problem);
  const std::vector<double> frequencies = problem.conductors == Conductors::lossy
                                              ? log_spaced(top * 1e-6, top, 1)
                                              : std::vector<double>{};
  const MissedEddyCurrents missed =
      missed_eddy_currents(pass.graph, bar_currents(pass, HUGE_VAL).real(), frequencies);
  const Foster foster = pass.on_branches(count);
  ErrorEstimate error{largest_share(missed.inductance, foster.l_pec())};
  for (size_t k = 0; k < frequencies.size(); ++k)
    error.r =
        std::max(error.r, largest_share(missed.resistance[k], foster.resistance(frequencies[k])));
  return error;
}

/// The second level gives a short side two ribbons in place of one. That adds nothing for a
/// neighbour which faces the middle of the side, so the change from the first level hides the
/// error.
double hidden_proximity_loss(const BarPass& pass) {
  const int count = pass.conductors.terminals.conducting_branches;
  if (pass.level != 2 || count == 0 || pass.problem.filaments == Filaments::given ||
      pass.problem.conductors == Conductors::pec)
    return 0;
  Vector shares(pass.peec->unknowns());
  const std::vector<int>& first = pass.peec->first_function;
  for (int k = 0; const double share : unresolved_proximity(pass.graph)) {
    shares.segment(first[k], first[k + 1] - first[k]).fill(share);
    ++k;
  }
  if (shares.isZero()) return 0;
  const double top = top_frequency(pass.problem);
  const ComplexMatrix ports = ComplexMatrix::Identity(pass.foster.r_dc.rows(), count),
                      eddies =
                          pass.multiport->currents(top, ports) - pass.multiport->currents(0, ports);
  return largest_share(weighted_currents(eddies, shares), pass.on_branches(count).resistance(top));
}

/// A bar's panels are about as large as its section, and so lack the image of a smaller conductor
/// at a distance d. That lowers the conductor's elastance by 1 / (4πε₀ 2d), and no level shows it.
double missed_images(const Bar& bar, const ChargedConductors& conductors) {
  const Filament& f = bar.shape;
  double worst = 0;
  for (int k = 0; k < conductors.balls.size(); ++k) {
    if (k == conductors.of_node[bar.from] || conductors.capacitances[k] == 0) continue;
    const Ball& ball = conductors.balls[k];
    Point outside{};
    for (int i = 0; const Point& axis : {f.along, f.across, f.up()})
      outside[i] = std::max(std::abs(dot(ball.center - f.center, axis)) - f.half[i], 0.0), ++i;
    const double reach = std::hypot(2 * norm(outside), ball.radius);
    worst = std::max(
        worst, conductors.capacitances[k] / (4 * pi * eps0) * (1 / reach - 1 / f.section_size()));
  }
  return worst;
}

}  // namespace

double joint_inductance_error(const std::vector<Bar>& bars, const ComplexMatrix& currents,
                              const Matrix& l_pec) {
  // A strip's geometric mean distance is exp(−3/2) of its width. So this is the inductance in a
  // metre that lies within one width of it, and which a corner or a joint can change. Derived.
  constexpr double local_inductance = 1.5 * mu0 / (2 * pi);
  // A tight loop has less than that. Chosen: its corner has this many times its mean.
  constexpr double corner_over_mean = 1.5;
  Vector uncertain(bars.size()), lengths(bars.size());
  for (size_t k = 0; k < bars.size(); ++k)
    uncertain[k] = bars[k].uncertain_length, lengths[k] = bars[k].length();
  const Matrix missed = weighted_currents(currents, uncertain);
  return std::min(local_inductance * largest_share(missed, l_pec),
                  corner_over_mean * largest_share(missed, weighted_currents(currents, lengths)));
}

double face_length(const Bar& bar) {
  // Chosen: half of what an equipotential end would change.
  constexpr double thicknesses = 0.2;
  return bar.face_count() * thicknesses * bar.thickness();
}

double bar_charge_error(const std::vector<Bar>& bars, const ChargedConductors& conductors) {
  // A slender body has C = 2π ε₀ l / Λ, where Λ = ln(l / a) − 1. So d ln C / d ln l = 1 − 1 / Λ,
  // which is this for l = 30 a. Derived. A length that is only uncertain counts half.
  constexpr double of_cut = 0.6, of_uncertain = of_cut / 2;
  // A wire's corner is rounded, and so has less to lose. Chosen against the finite elements.
  constexpr double of_round_corner = 0.2;
  Vector cut = Vector::Zero(std::ssize(conductors.balls)), lengths = cut;
  double uncertain = 0, of_images = 0;
  for (const Bar& bar : bars) {
    const int conductor = conductors.of_node[bar.from];
    if (conductor < 0) continue;
    // A chamfer suits the current, but takes away the outer corner, where charge gathers.
    cut[conductor] += (bar.profile == Profile::circle ? of_round_corner : 1) * bar.cut_length;
    lengths[conductor] += bar.length();
    uncertain += bar.uncertain_length + bar.crossing_length;
    of_images = std::max(of_images, missed_images(bar, conductors));
  }
  if (lengths.isZero(0)) return 0;
  const double most_cut = (lengths.array() > 0).select(cut.cwiseQuotient(lengths), 0).maxCoeff();
  return conductors.share_on_bars * (of_uncertain * uncertain / lengths.sum() + of_cut * most_cut) +
         of_images;
}

ErrorEstimate refinement_error(const BarPass& coarse, const BarPass& fine) {
  const int count = fine.conductors.terminals.conducting_branches;
  const Foster before = coarse.on_branches(count), after = fine.on_branches(count);
  const double top = std::min(top_frequency(fine.problem), 1e12);
  ErrorEstimate change{largest_share(after.l_pec() - before.l_pec(), after.l_pec())};
  for (const double frequency : log_spaced(top * 1e-9, top, 1)) {
    const Matrix l = after.inductance(frequency), r = after.resistance(frequency);
    change.l = std::max(change.l, largest_share(l - before.inductance(frequency), l));
    change.r = std::max(change.r, largest_share(r - before.resistance(frequency), r));
  }
  if (fine.charges)
    change.c =
        largest_share(fine.charges->maxwell() - coarse.charges->maxwell(), fine.charges->maxwell());
  // A resonance moves by half the error in L C.
  if (!fine.resonances.empty() && !coarse.resonances.empty() && fine.resonances[0].frequency <= top)
    change.c = std::max(
        change.c, std::abs(coarse.resonances[0].frequency / fine.resonances[0].frequency - 1));
  // In round wires each multipole is weaker than the last by about the share of the first.
  const bool all_round = std::ranges::all_of(
      fine.graph.bars, [](const Bar& bar) { return bar.profile == Profile::circle; });
  const double of_loss =
      all_round && fine.level == 1 ? std::min(0.1 + change.r, left_of_loss) : left_of_loss;
  return {left_of_change * change.l, std::hypot(of_loss * change.r, hidden_proximity_loss(fine)),
          left_of_change * change.c};
}

ErrorEstimate idealisation_error(const BarPass& pass) {
  const std::vector<Bar>& bars = pass.graph.bars;
  const ComplexMatrix currents = bar_currents(pass, 0);
  const Foster foster = pass.on_branches(static_cast<int>(currents.cols()));
  const Matrix at_top = foster.resistance(top_frequency(pass.problem));
  const double skin = largest_share(at_top - foster.r_dc, at_top);
  const Vector conductances =
      pass.peec->bar_currents.cwiseAbs2() * Vector::Ones(pass.peec->unknowns());
  Vector uncertain_resistances(bars.size());
  for (int k = 0; const Bar& bar : bars) {
    uncertain_resistances[k] = ((1 + skin / 2) * bar.uncertain_length + skin * face_length(bar)) /
                               (bar.length() * conductances[k]);
    ++k;
  }
  // The eddy currents are largest at the corners, which both terms therefore count.
  const ErrorEstimate of_eddies = eddy_current_error(pass);
  const double of_joints = joint_inductance_error(bars, currents, foster.l_pec());
  // The eddy term takes each source for a dipole, whose field a plane excludes to a depth of 4/3
  // distances. For a long wire that crosses close over a wide bar it is π distances. Derived. The
  // crossing lengths show how far that applies.
  constexpr double line_over_dipole = pi / (4.0 / 3);
  std::vector<Bar> crossed = bars;
  for (Bar& bar : crossed) bar.uncertain_length = bar.crossing_length;
  const double of_crossings = joint_inductance_error(crossed, currents, foster.l_pec());
  return {
      std::hypot(of_joints, std::clamp(of_crossings, of_eddies.l, line_over_dipole * of_eddies.l)),
      std::hypot(largest_share(weighted_currents(currents, uncertain_resistances), foster.r_dc),
                 of_eddies.r),
      pass.charges ? bar_charge_error(bars, {pass.conductors.of_node, pass.balls,
                                             pass.charges->maxwell().diagonal()})
                   : 0};
}

ErrorEstimate filament_error(const BarPass& pass) {
  constexpr size_t most_sections = 6, most_filaments = 400;
  const bool lossy = pass.problem.conductors == Conductors::lossy;
  const double top = lossy ? top_frequency(pass.problem) : 1e12;
  const std::vector<Bar>& bars = pass.graph.bars;
  const Sections& sections = pass.peec->sections;
  const ComplexMatrix currents = bar_currents(pass, top);
  // A slab's impedance goes with its width, so one stands for all of a plane.
  const auto width = [](const Bar& bar) {
    return bar.profile == Profile::slab ? bar.shape.half[1] : 1;
  };
  std::map<int, std::vector<int>> alike;
  for (int k = 0; k < bars.size(); ++k)
    alike[bars[k].profile == Profile::slab ? -1 - bars[k].body : sections.of_bar[k]].push_back(k);
  std::multimap<double, const std::vector<int>*, std::greater<>> by_loss;
  double all_loss = 0, tried_loss = 0;
  for (const auto& [key, members] : alike) {
    double loss = 0;
    for (const int k : members)
      loss += currents.row(k).squaredNorm() * bars[k].length() /
              (bars[k].shape.half[1] + bars[k].shape.half[2]);
    by_loss.emplace(loss, &members);
    all_loss += loss;
  }
  Vector more_r = Vector::Zero(std::ssize(bars)), more_l = more_r;
  size_t tried = 0;
  for (const auto& [loss, members] : by_loss) {
    const Bar& bar = bars[members->front()];
    if (++tried > most_sections) break;
    tried_loss += loss;
    if (sections[members->front()].equivalents.size() > most_filaments) continue;
    const double frequency = std::min(top, highest_resolved_frequency(bar));
    const Complex given = lone_impedance(bar, sections[members->front()], frequency),
                  resolved =
                      lone_impedance(bar, automatic_section(bar, {0, frequency, 0.02}), frequency);
    for (const int k : *members) {
      const double scale = bars[k].length() * width(bar) / width(bars[k]);
      more_r[k] = scale * std::abs(resolved.real() * std::sqrt(top / frequency) - given.real());
      more_l[k] = scale * std::abs(resolved.imag() - given.imag()) / (2 * pi * frequency);
    }
  }
  const Foster foster = pass.on_branches(static_cast<int>(currents.cols()));
  const double for_all = tried_loss > 0 ? all_loss / tried_loss : 0;
  const Matrix missing = for_all * weighted_currents(currents, more_r);
  return {for_all * largest_share(weighted_currents(currents, more_l), foster.inductance(top)),
          lossy ? largest_share(missing, foster.resistance(top) + missing) : 0};
}

ErrorEstimate solver_error(const BarPass& pass) {
  const Problem& problem = pass.problem;
  const double sweep = std::max(problem.accuracy / 20, pass.multiport->shortfall());
  const double sections =
      problem.filaments == Filaments::given ? 0 : section_error({pass.level, 0, problem.accuracy});
  return {sweep + sections / 10, problem.conductors == Conductors::pec ? 0 : sweep + sections,
          pass.charges ? sections / 10 : 0};
}

}  // namespace stray::peec
