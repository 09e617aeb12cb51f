#include "peec/probe/field_map.h"

#include <Eigen/Geometry>
#include <map>

#include "driver/study_currents.h"
#include "peec/probe/treecode.h"
#include "stray/detail/cancellation.h"

namespace stray::peec {
namespace {

using Eigen::Vector3d;

// All of these numbers are chosen.
/// In distances to the probe's plane: the cells of a panel's quadrature, and the radius of a panel
/// that acts as a point.
constexpr double cell_per_distance = 0.5, point_per_distance = 1.0 / 16;
/// In heights: how near a probe can come to metal, the map's margin, and its finest step.
constexpr double clearance_per_height = 0.25, margin_per_height = 3, step_per_height = 0.25;
constexpr int most_steps = 96, peak_halvings = 6;
constexpr double most_cells = 1.5e6;
/// The map leaves out this share of the current's moments on each side.
constexpr double share_beyond = 0.02;

class Probe {
 public:
  Probe(const PanelCurrents& currents, const NearFieldStudy& study)
      : currents_(currents),
        height_(study.height),
        clearance_(clearance_per_height * study.height),
        z_(study.is_above ? currents.heights[1] + height_ : currents.heights[0] - height_) {}

  bool is_affordable() const {
    double cells = 0;
    for (const Panel& panel : currents_.panels)
      cells += panel.area() / std::pow(cell_per_distance * distance_of(panel), 2);
    return cells < most_cells;
  }

  void add_panels() {
    for (Eigen::Index k = 0; const Panel& panel : currents_.panels)
      add(panel, currents_.moments.segment<3>(3 * k++));
  }

  /// `entering` is the current into the metal at each terminal. The nearest that give and take are
  /// joined first.
  void close_gaps(Eigen::VectorXd entering, std::complex<double> phase) {
    constexpr double negligible = 1e-6;
    const std::vector<Point>& places = currents_.terminal_places;
    std::multimap<double, std::pair<int, int>> gaps;
    for (int from = 0; from < entering.size(); ++from) {
      for (int to = 0; entering[from] < -negligible && to < entering.size(); ++to) {
        if (entering[to] > negligible)
          gaps.emplace(norm(places[to] - places[from]), std::pair{from, to});
      }
    }
    for (const auto& [length, ends] : gaps) {
      const auto [from, to] = ends;
      const double amperes = std::min(-entering[from], entering[to]);
      entering[from] += amperes, entering[to] -= amperes;
      const Point along = places[to] - places[from];
      if (amperes > negligible && length > 0)
        add(Panel::rectangle(places[from], along, {0, 0, 1e-9 * length}),
            phase * amperes * Vector3d(along.data()));
    }
  }

  FieldMap map() && {
    FieldMap map{steps_along(0), steps_along(1), z_};
    Eigen::Vector3cd dipole = Eigen::Vector3cd::Zero();
    const Vector3d origin(map.x[0], map.y[0], z_);
    for (const auto& [at, moment] : elements_)
      dipole += (at - origin).cast<std::complex<double>>().cross(moment) / 2;
    map.dipole_moment = dipole.norm();
    const Treecode tree(std::move(elements_));
    Cancellation::check();
    map.h.resize(std::ssize(map.y), std::ssize(map.x));
#pragma omp parallel for schedule(dynamic)
    for (int j = 0; j < map.h.rows(); ++j) {
      for (int i = 0; i < map.h.cols(); ++i) map.h(j, i) = reading(tree, {map.x[i], map.y[j]});
    }
    find_peak(tree, map);
    return map;
  }

 private:
  double distance_of(const Panel& panel) const {
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (const Point& corner : panel.corners())
      low = std::min(low, corner[2]), high = std::max(high, corner[2]);
    return std::max({low - z_, z_ - high, clearance_});
  }

  void add(const Panel& panel, const Eigen::Vector3cd& moment) {
    const double distance = distance_of(panel);
    for (const auto& [place, weight] : panel.radius() < point_per_distance * distance
                                           ? std::vector<GaussPoint>{{panel.center(), 1}}
                                           : cell_rule(panel, cell_per_distance * distance)) {
      elements_.push_back({Vector3d(place.data()), weight * moment});
      if (std::abs(place[2] - z_) < clearance_) obstacles_.push_back({place[0], place[1]});
    }
  }

  std::vector<double> steps_along(int axis) const {
    std::vector<std::pair<double, double>> sizes;
    double all = 0, sum = 0, low = 0, high = 0;
    for (const auto& [at, moment] : elements_)
      all += sizes.emplace_back(at[axis], moment.norm()).second;
    std::ranges::sort(sizes);
    for (const auto& [at, size] : sizes) {
      if (sum <= share_beyond * all) low = at;
      if (sum <= (1 - share_beyond) * all) high = at;
      sum += size;
    }
    low -= margin_per_height * height_, high += margin_per_height * height_;
    // An even count puts a point above the middle.
    const int count =
        2 * static_cast<int>(std::ceil(
                std::min<double>((high - low) / (step_per_height * height_), most_steps) / 2));
    std::vector<double> steps;
    for (int k = 0; k <= count; ++k) steps.push_back(std::lerp(low, high, 1.0 * k / count));
    return steps;
  }

  double reading(const Treecode& tree, const Pair& at) const {
    const bool is_blocked = std::ranges::any_of(obstacles_, [&](const Pair& metal) {
      return std::hypot(metal[0] - at[0], metal[1] - at[1]) < 2 * clearance_;
    });
    return is_blocked ? NAN : tree.field_at({at[0], at[1], z_}).norm();
  }

  /// A pattern search from the map's highest point.
  void find_peak(const Treecode& tree, FieldMap& map) const {
    Eigen::Index row = 0, column = 0;
    map.peak = map.h.array().isNaN().select(0, map.h).maxCoeff(&row, &column);
    map.peak_at = {map.x[column], map.y[row]};
    Pair step{map.x[1] - map.x[0], map.y[1] - map.y[0]};
    for (int k = 0; k < peak_halvings; ++k) {
      step = {step[0] / 2, step[1] / 2};
      const Pair around = map.peak_at;
      for (const int i : {-1, 0, 1}) {
        for (const int j : {-1, 0, 1}) {
          const Pair at{around[0] + i * step[0], around[1] + j * step[1]};
          if (const double h = reading(tree, at); h > map.peak) map.peak = h, map.peak_at = at;
        }
      }
    }
  }

  const PanelCurrents& currents_;
  double height_, clearance_, z_;
  std::vector<CurrentElement> elements_;
  std::vector<Pair> obstacles_;  ///< metal that reaches the plane
};

std::optional<FieldMap> field_map(const PanelCurrents& currents, const TerminalTopology& topology,
                                  const Eigen::VectorXcd& in_branches,
                                  const NearFieldStudy& study) {
  Probe probe(currents, study);
  if (!probe.is_affordable()) return std::nullopt;
  probe.add_panels();
  Eigen::VectorXcd entering = Eigen::VectorXcd::Zero(std::ssize(currents.terminal_places));
  for (int k = 0; k < in_branches.size(); ++k) {
    entering[topology.branches[k].from] += in_branches[k];
    entering[topology.branches[k].to] -= in_branches[k];
  }
  probe.close_gaps(entering.real(), 1);
  probe.close_gaps(entering.imag(), {0, 1});
  return std::move(probe).map();
}

}  // namespace

void add_field_maps(const PeecPass& pass, const PanelCurrentsOf& on_panels, const Wiring& wiring,
                    Solution& solution) {
  const int count = solution.conducting_branches;
  const auto impedance = [&](double frequency) -> ComplexMatrix {
    return pass.magnetic_impedance(frequency).topLeftCorner(count, count);
  };
  for (const auto& [study, currents] : probed_currents(pass.problem, wiring, impedance)) {
    const auto& probe = std::get<NearFieldStudy>(study->question);
    const ComplexMatrix x = pass.unknowns(probe.frequency, currents, false);
    if (auto map = field_map(on_panels(probe.frequency, x), solution, currents, probe))
      solution.field_maps[study->name] = std::move(*map);
  }
}

}  // namespace stray::peec
