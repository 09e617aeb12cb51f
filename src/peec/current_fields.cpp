#include "peec/current_fields.h"

#include <cstdint>

#include "driver/variations.h"
#include "peec/probe/field_map.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

enum class OnFaces : std::uint8_t { current_density, shape_gradient };

class FieldWriter {
 public:
  FieldWriter(const BarPass& pass, double frequency, ComplexMatrix x, OnFaces shown)
      : peec_(*pass.peec),
        bars_(pass.graph.bars),
        x_(std::move(x)),
        is_lossy_(pass.problem.conductors == Conductors::lossy),
        shows_gradients_(shown == OnFaces::shape_gradient) {
    fields.frequency = frequency;
    fields.excitations.resize(x_.cols());
    fields.body_names = pass.graph.body_names;
    for (const int node : pass.graph.terminal_nodes)
      fields.terminal_places.push_back(pass.graph.place_of(node));
  }

  Fields fields;

  void add_surfaces() {
    std::vector<std::vector<int>> slabs_at(peec_.graph.node_count);
    for (int k = 0; k < bars_.size(); ++k) {
      if (bars_[k].profile != Profile::slab) continue;
      for (const int node : {bars_[k].from, bars_[k].to}) slabs_at[node].push_back(k);
    }
    for (int k = 0; k < bars_.size(); ++k)
      bars_[k].profile == Profile::slab ? add_slab(k, slabs_at) : add_prism(k);
  }

  /// A brick for each given filament, or else one for a bar, with its mean density.
  void add_volumes() {
    for (int k = 0; k < bars_.size(); ++k) {
      const Bar& bar = bars_[k];
      const ComplexMatrix currents =
          multiply_complex(peec_.sections[k].currents, basis_functions(k));
      if (!peec_.sections[k].is_plain() || bar.profile == Profile::circle) {
        add_brick(bar, whole_section(bar), currents.colwise().sum());
        continue;
      }
      for (int i = 0; i < currents.rows(); ++i)
        add_brick(bar, peec_.sections[k].equivalents[i], currents.row(i));
    }
  }

  /// Of the first excitation, with a panel for each equivalent filament.
  PanelCurrents panel_currents() const {
    PanelCurrents all{.terminal_places = fields.terminal_places, .heights = {HUGE_VAL, -HUGE_VAL}};
    std::vector<Complex> moments;
    for (int k = 0; k < bars_.size(); ++k) {
      const Bar& bar = bars_[k];
      const ComplexMatrix currents =
          multiply_complex(peec_.sections[k].currents, basis_functions(k));
      for (int i = 0; const EquivalentFilament& equivalent : peec_.sections[k].equivalents) {
        const Filament filament = current_filament(bar, equivalent);
        all.panels.push_back(Panel::of(filament));
        for (const double along : filament.along)
          moments.push_back(2 * filament.half[0] * along * currents(i, 0));
        ++i;
      }
      const auto [low, high] = bar.heights();
      all.heights = {std::min(all.heights[0], low), std::max(all.heights[1], high)};
    }
    all.moments = Eigen::Map<Eigen::VectorXcd>(moments.data(), std::ssize(moments));
    return all;
  }

 private:
  /// The bar's unknowns, scaled to a length of 1 m.
  ComplexMatrix basis_functions(int bar) const {
    return x_.middleRows(peec_.first_function[bar], peec_.sections[bar].currents.cols()) /
           std::sqrt(bars_[bar].length());
  }

  ComplexMatrix densities(int bar) const {
    return multiply_complex(peec_.sections[bar].surface_densities, basis_functions(bar));
  }

  /// Facets × excitations. Perfect metal has no finite current density, so its gradient is μ₀ K²
  /// for the surface current K.
  Matrix shape_gradients(int k) const {
    const Bar& bar = bars_[k];
    const Section& section = peec_.sections[k];
    if (is_lossy_ && !section.is_plain())
      return densities(k).unaryExpr(
          [&](Complex j) { return shape_gradient(j * j, bar.conductivity, fields.frequency); });
    const ComplexMatrix own = densities(k),
                        net =
                            multiply_complex(section.currents, basis_functions(k)).colwise().sum();
    Eigen::RowVectorXd widths(section.outline.size());
    for (int f = 0; const auto& [from, to] : section.outline)
      widths[f++] = std::hypot(to[0] - from[0], to[1] - from[1]);
    const Eigen::ArrayXd depths =
        net.row(0).array().abs() / ((widths * own).array().abs() + 1e-300);
    return mu0 * (own * depths.matrix().asDiagonal()).cwiseAbs2();
  }

  int vertex(const Bar& bar, double side, const Pair& at) {
    fields.vertices.push_back(bar.shape.end(side) + at[0] * bar.shape.across +
                              at[1] * bar.shape.up());
    return static_cast<int>(fields.vertices.size()) - 1;
  }

  void add_triangle(const Bar& bar, const std::array<int, 3>& corners,
                    const Eigen::RowVectorXd& values) {
    fields.metal_faces.push_back(corners);
    fields.metal_face_bodies.push_back(bar.body);
    for (int e = 0; e < values.size(); ++e) {
      FieldValues& shown = fields.excitations[e];
      (shows_gradients_ ? shown.shape_gradient : shown.surface_current_density)
          .push_back(values[e]);
    }
  }

  void add_prism(int k) {
    const Bar& bar = bars_[k];
    const Matrix values = shows_gradients_ ? shape_gradients(k) : Matrix(densities(k).cwiseAbs());
    const Matrix at_ends = shows_gradients_ ? Matrix(0 * values) : values;
    const int back = vertex(bar, -1, {0, 0}), front = vertex(bar, 1, {0, 0});
    for (int f = 0; const Facet& facet : peec_.sections[k].outline) {
      const int a = vertex(bar, -1, facet.from), b = vertex(bar, -1, facet.to),
                c = vertex(bar, 1, facet.to), d = vertex(bar, 1, facet.from);
      add_triangle(bar, {a, b, c}, values.row(f));
      add_triangle(bar, {a, c, d}, values.row(f));
      add_triangle(bar, {back, b, a}, at_ends.row(f));
      add_triangle(bar, {front, d, c}, at_ends.row(f));
      ++f;
    }
  }

  std::vector<int> slabs_across(int k, const std::vector<std::vector<int>>& slabs_at) const {
    const Bar& bar = bars_[k];
    std::vector<int> crossing;
    for (const int node : {bar.from, bar.to}) {
      for (const int j : slabs_at[node]) {
        const Filament& other = bars_[j].shape;
        if (bars_[j].body != bar.body || std::abs(dot(other.along, bar.shape.along)) > 0.5 ||
            norm(other.center - bar.shape.center) >
                bar.length() + bars_[j].length() + bar.shape.half[1] + other.half[1] ||
            peec_.sections[j].outline.size() != 2)
          continue;
        crossing.push_back(j);
      }
    }
    return crossing;
  }

  Matrix slab_values(int k, const std::vector<int>& crossing) const {
    const double count = std::max(static_cast<double>(crossing.size()), 1.0);
    if (shows_gradients_) {
      const Matrix own = shape_gradients(k);
      Matrix across = Matrix::Zero(own.rows(), own.cols());
      for (const int j : crossing) across += shape_gradients(j);
      return own + across / count;
    }
    const ComplexMatrix own = densities(k);
    ComplexMatrix across = ComplexMatrix::Zero(own.rows(), own.cols());
    for (const int j : crossing) across += densities(j);
    return (own.cwiseAbs2() + (across / count).cwiseAbs2()).cwiseSqrt();
  }

  /// A plane's strips overlap, but rhombi about them tile it. Each has its own strip's current, and
  /// across that the mean of those that meet it.
  void add_slab(int k, const std::vector<std::vector<int>>& slabs_at) {
    const Bar& bar = bars_[k];
    const Matrix values = slab_values(k, slabs_across(k, slabs_at));
    for (int f = 0; const Facet& facet : peec_.sections[k].outline) {
      const Pair middle{0, facet.from[1]};
      const int back = vertex(bar, -1, middle), front = vertex(bar, 1, middle);
      add_triangle(bar, {back, vertex(bar, 0, facet.to), front}, values.row(f));
      add_triangle(bar, {back, front, vertex(bar, 0, facet.from)}, values.row(f));
      ++f;
    }
  }

  void add_brick(const Bar& bar, const EquivalentFilament& equivalent,
                 const Eigen::RowVectorXcd& currents) {
    const int first = static_cast<int>(fields.vertices.size());
    for (int bits = 0; bits < 8; ++bits) {
      const auto sign = [&](int bit) { return (bits >> bit & 1) != 0 ? 1.0 : -1.0; };
      vertex(bar, sign(2),
             {equivalent.center[0] + sign(0) * equivalent.half[0],
              equivalent.center[1] + sign(1) * equivalent.half[1]});
    }
    const Eigen::Matrix3Xcd density = Eigen::Vector3d(bar.shape.along.data()) *
                                      (currents / (4 * equivalent.half[0] * equivalent.half[1]));
    using Tetrahedron = std::array<int, 4>;
    for (Tetrahedron corners :
         {Tetrahedron{0, 1, 2, 4}, {1, 2, 3, 7}, {1, 4, 5, 7}, {2, 4, 6, 7}, {1, 2, 4, 7}}) {
      for (int& corner : corners) corner += first;
      fields.tetrahedra.push_back(corners);
      fields.regions.push_back(bar.body);
      for (int e = 0; e < density.cols(); ++e)
        fields.excitations[e].current_density.push_back(
            {density(0, e), density(1, e), density(2, e)});
    }
  }

  const Peec& peec_;
  const std::vector<Bar>& bars_;
  ComplexMatrix x_;
  bool is_lossy_;
  bool shows_gradients_;
};

}  // namespace

Fields current_fields(const BarPass& pass, double frequency, const ComplexMatrix& branch_currents,
                      bool in_volume) {
  FieldWriter writer(pass, frequency, pass.unknowns(frequency, branch_currents, true),
                     OnFaces::current_density);
  writer.add_surfaces();
  if (in_volume) writer.add_volumes();
  return std::move(writer.fields);
}

void add_field_maps(const BarPass& pass, const Wiring& wiring, Solution& solution) {
  const auto on_panels = [&](double frequency, const ComplexMatrix& x) {
    return FieldWriter(pass, frequency, x, OnFaces::current_density).panel_currents();
  };
  add_field_maps(pass, on_panels, wiring, solution);
}

void add_shape_gradients(const BarPass& pass, const ComplexMatrix& x, Fields& fields) {
  FieldWriter writer(pass, fields.frequency, x.leftCols(std::ssize(fields.excitations)),
                     OnFaces::shape_gradient);
  writer.add_surfaces();
  for (size_t e = 0; e < fields.excitations.size(); ++e)
    fields.excitations[e].shape_gradient = std::move(writer.fields.excitations[e].shape_gradient);
}

}  // namespace stray::peec
