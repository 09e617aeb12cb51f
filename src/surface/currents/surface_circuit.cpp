#include "surface/currents/surface_circuit.h"

#include <Eigen/Geometry>
#include <map>

#include "problem/constants.h"
#include "surface/currents/skin_ladder.h"

namespace stray::surface {
namespace {

/// Columns that meet less nearly than this are taken as separate. Chosen.
constexpr double least_pairing = 0.1;

/// A link's current spreads over the triangles at its ends, with this inductance over μ₀ √area for
/// each. Fitted to the cases of `./dev validate surface_solids`.
constexpr double link_spreading = 0.4;

using Frame = Eigen::Matrix<double, 3, 2>;

Frame frame_of(const Panel& panel) {
  const Vector3 u = vector_of(panel.u).normalized();
  Frame frame;
  frame << u, u.cross(vector_of(panel.v)).cross(u).normalized();
  return frame;
}

/// |K_t − K_p|² / 4, in the unknowns of both triangles.
Eigen::Matrix4d odd_square(const SurfaceCircuit& circuit, int t, int p) {
  const auto density = [&](int k) -> Frame {
    return circuit.scales[k] / circuit.shell.areas[k] * frame_of(circuit.shell.panels[k]);
  };
  Eigen::Matrix<double, 3, 4> difference;
  difference << density(t), -density(p);
  return difference.transpose() * difference / 4;
}

/// Beside an edge, the columns under one triangle have all depths from 0 to twice their mean, and
/// their law is broader than a plate's. Two laws with the roots (1 ± spread) / sum stand for it.
/// Fitted to the cross-sections of `./dev validate surface_sections`.
constexpr double edge_sum = 0.75, edge_spread = 0.65;

/// The rungs of the impedance of a column's own current, over that at DC.
std::map<int, double> even_rungs(const Column& column, double time_constant, SkinLadder& ladder) {
  std::map<int, double> rungs;
  const auto add = [&](double root, double share) {
    for (const auto& [rung, weight] :
         ladder.rungs_for(column.taper + 2, root * root * time_constant))
      rungs[rung] += share / root * weight / column.taper;
  };
  const double at_edge = column.pairing > 0.99 ? 0 : 1 - column.pairing;
  add(1, 1 - at_edge);
  for (const int sign : {1, -1}) {
    if (at_edge > 0)
      add((1 + sign * edge_spread) / edge_sum, at_edge * (1 + sign * edge_spread) / 2);
  }
  return rungs;
}

/// A column of depth a and taper d has the impedance (d + law_{d+2}) / σa for the mean of its own
/// current and the opposite one, and (d + 2 + law_{d+4}) / σa for half their difference. That is
/// exact for a plate, and for a rod's net current and its response to a uniform field.
std::vector<SkinTerm> skin_terms(const SurfaceCircuit& circuit, std::span<const Column> columns) {
  const Shell& shell = circuit.shell;
  SkinLadder ladder;
  for (int t = 0; t < columns.size(); ++t) {
    const auto& [depth, taper, opposite, across, pairing] = columns[t];
    const double conductivity = shell.material(t).conductivity,
                 time_constant = mu0 * conductivity * depth * depth;
    for (const auto& [rung, weight] : even_rungs(columns[t], time_constant, ladder)) {
      for (const int unknown : {2 * t, 2 * t + 1})
        ladder.rung(rung).emplace_back(unknown, unknown, weight);
    }
    if (pairing < least_pairing) continue;
    std::map<int, double> extra;
    for (const int sign : {1, -1}) {
      for (const auto& [rung, weight] : ladder.rungs_for(taper + 3 + sign, time_constant))
        extra[rung] += sign * weight;
    }
    const double resistance = pairing * shell.areas[t] / (conductivity * depth);
    const Eigen::Matrix4d square = resistance * odd_square(circuit, t, opposite);
    const auto add = [&, other = opposite, t](double weight, Triplets& entries) {
      const std::array unknowns{2 * t, 2 * t + 1, 2 * other, 2 * other + 1};
      for (int k = 0; k < 16; ++k)
        entries.emplace_back(unknowns[k / 4], unknowns[k % 4], weight * square(k));
    };
    add(2, ladder.constant);
    for (const auto& [rung, weight] : extra) add(weight, ladder.rung(rung));
  }
  return ladder.terms(circuit.unknowns());
}

/// The entries of a circuit's matrices, as its unknowns are added.
class CircuitEntries {
 public:
  explicit CircuitEntries(const Shell& shell)
      : shell_(shell), node_of_(shell.topology.edge_count(), -1) {
    for (int t = 0; t < shell.metal_size(); ++t) {
      for (const int edge : shell.edges[t]) {
        if (node_of_[edge] < 0) node_of_[edge] = nodes++;
        feeds.emplace_back(node_of_[edge], t, 1.0 / 3);
      }
    }
  }

  /// A moment m takes the current 2 m·∇λ from the edge opposite the corner where λ is 1.
  void add_sheet(int t, double scale) {
    const Frame frame = scale * frame_of(shell_.panels[t]),
                taken = 2 * shell_.coordinate_gradients(t).transpose() * frame;
    for (int j = 0; j < 2; ++j, ++unknowns) {
      for (int k = 0; k < 3; ++k) {
        moments.emplace_back(3 * t + k, unknowns, frame(k, j));
        divergence.emplace_back(node_of_[shell_.edges[t][k]], unknowns, taken(k, j));
      }
    }
  }

  /// It joins two points, not two triangles, so that it is no short along the surface. A point's
  /// potential has the share 1 − 2λ of the edge opposite each corner. Each end holds half the
  /// moment.
  void add_link(int t, const Column& column, double current) {
    const Vector3 start = vector_of(shell_.panels[t].center());
    for (const auto& [end, place, sign] :
         {std::tuple{t, start, 1}, {column.opposite, start + column.across, -1}}) {
      const Vector3 offsets = shell_.coordinate_gradients(end).transpose() *
                              (place - vector_of(shell_.panels[end].center()));
      Vector3 coordinates = (offsets.array() + 1.0 / 3).max(0);
      coordinates /= coordinates.sum();
      for (int k = 0; k < 3; ++k) {
        moments.emplace_back(3 * end + k, unknowns, current * column.across[k] / 2);
        divergence.emplace_back(node_of_[shell_.edges[end][k]], unknowns,
                                sign * current * (1 - 2 * coordinates[k]));
      }
    }
    ++unknowns;
  }

  int nodes = 0, unknowns = 0;
  Triplets moments, divergence, feeds;

 private:
  const Shell& shell_;
  std::vector<int> node_of_;
};

}  // namespace

SurfaceCircuit::SurfaceCircuit(const Shell& its_shell, std::span<const Column> columns)
    : shell(its_shell), scales(shell.metal_size()) {
  const int count = shell.metal_size();
  CircuitEntries entries(shell);
  for (int t = 0; t < count; ++t) {
    const double conductance =
        columns.empty() ? 1 : shell.material(t).conductivity * columns[t].depth / columns[t].taper;
    entries.add_sheet(t, scales[t] = std::sqrt(shell.areas[t] * conductance));
  }
  const Triplets of_sheets = entries.moments;
  std::vector<double> times;
  for (int t = 0; t < columns.size(); ++t) {
    const Column& column = columns[t];
    if (column.pairing < least_pairing) continue;
    // The links from both sides share the metal between them.
    const double length = column.across.norm(),
                 conductivity = std::min(shell.material(t).conductivity,
                                         shell.material(column.opposite).conductivity);
    const double conductance =
        conductivity * column.pairing * shell.areas[t] / column.taper / (2 * length);
    entries.add_link(t, column, std::sqrt(conductance));
    times.push_back(link_spreading * mu0 * conductance *
                    (std::sqrt(shell.areas[t]) + std::sqrt(shell.areas[column.opposite])));
  }
  link_times = Eigen::Map<Vector>(times.data(), std::ssize(times));
  moments = sparse_of(entries.moments, 3 * count, entries.unknowns);
  sheet_moments = sparse_of(of_sheets, 3 * count, entries.unknowns);
  divergence = sparse_of(entries.divergence, entries.nodes, entries.unknowns);
  feeds = sparse_of(entries.feeds, entries.nodes, count);
  DisjointSets joined(entries.nodes);
  std::vector<int> first_nodes(entries.unknowns, -1);
  for (const auto& entry : entries.divergence) {
    int& first = first_nodes[entry.col()];
    if (first < 0) first = entry.row();
    joined.join(first, entry.row());
  }
  roots = joined.roots();
  if (!columns.empty()) skins = skin_terms(*this, columns);
}

}  // namespace stray::surface
