#include "surface/surface_fields.h"

#include "driver/conductors.h"
#include "driver/variations.h"
#include "peec/probe/field_map.h"
#include "problem/constants.h"

namespace stray::surface {
namespace {

Vector3 origin_of(const Shell& shell) {
  return vector_of(shell.topology.mesh.origin);
}

std::vector<Point> terminal_places(const Shell& shell) {
  std::vector<Point> places;
  for (const std::vector<int>& faces : shell.topology.terminal_faces) {
    Vector3 sum = Vector3::Zero();
    double area = 0;
    for (const int face : faces) {
      const int t = shell.of_face[face];
      sum += shell.areas[t] * vector_of(shell.panels[t].center()), area += shell.areas[t];
    }
    places.push_back(point_of(origin_of(shell) + sum / area));
  }
  return places;
}

/// x, y and z of each triangle × the columns of `x`.
ComplexMatrix surface_currents(const SurfacePass& pass, const ComplexMatrix& x) {
  ComplexMatrix all = multiply_complex(pass.circuit->sheet_moments, x);
  for (int t = 0; t < pass.shell.metal_size(); ++t) all.middleRows<3>(3 * t) /= pass.shell.areas[t];
  return all;
}

/// The current density just under a triangle, for a surface current of 1 A/m. Perfect metal is
/// shown as if it had a thin skin.
Complex density_under(const SurfacePass& pass, int t, double frequency) {
  const double conductivity = pass.shell.material(t).conductivity;
  if (pass.columns.empty()) return std::sqrt(laplace(frequency) * mu0 * conductivity);
  const Column& column = pass.columns[t];
  const SkinLaw law{column.taper + 2, mu0 * conductivity * column.depth * column.depth};
  return (column.taper + law(laplace(frequency))) / column.depth;
}

void add_columns(const Shell& shell, const ComplexMatrix& currents, Fields& fields) {
  for (int t = 0; const Column& column : probe_columns(shell)) {
    const auto [a, b, c] = fields.metal_faces[t];
    fields.tetrahedra.push_back({a, b, c, static_cast<int>(fields.vertices.size())});
    fields.vertices.push_back(point_of(origin_of(shell) + vector_of(shell.panels[t].center()) +
                                       column.depth * column.across.normalized()));
    for (Eigen::Index k = 0; FieldValues & values : fields.excitations) {
      const Eigen::Vector3cd mean = currents.block<3, 1>(3 * t, k++) * column.taper / column.depth;
      values.current_density.push_back({mean[0], mean[1], mean[2]});
    }
    ++t;
  }
  fields.regions = fields.metal_face_bodies;
}

}  // namespace

Fields surface_fields(const SurfacePass& pass, double frequency,
                      const ComplexMatrix& branch_currents, bool in_volume) {
  const Shell& shell = pass.shell;
  Fields fields{.frequency = frequency,
                .body_names = body_names(pass.problem),
                .terminal_places = terminal_places(shell)};
  std::vector<int> numbers(shell.topology.vertex_count(), -1);
  for (int t = 0; t < shell.metal_size(); ++t) {
    for (int& vertex : fields.metal_faces.emplace_back(shell.triangles[t])) {
      if (numbers[vertex] < 0) {
        numbers[vertex] = static_cast<int>(fields.vertices.size());
        fields.vertices.push_back(point_of(origin_of(shell) + shell.topology.position(vertex)));
      }
      vertex = numbers[vertex];
    }
    fields.metal_face_bodies.push_back(shell.body(t));
  }
  const ComplexMatrix currents =
      surface_currents(pass, pass.unknowns(frequency, branch_currents, true));
  fields.excitations.resize(currents.cols());
  for (int t = 0; t < shell.metal_size(); ++t) {
    const double density = std::abs(density_under(pass, t, frequency));
    for (Eigen::Index k = 0; FieldValues & values : fields.excitations)
      values.surface_current_density.push_back(density * currents.block<3, 1>(3 * t, k++).norm());
  }
  if (in_volume) add_columns(shell, currents, fields);
  return fields;
}

void add_shape_gradients(const SurfacePass& pass, const ComplexMatrix& branch_currents,
                         Fields& fields) {
  const ComplexMatrix currents = surface_currents(
      pass, pass.unknowns(fields.frequency,
                          branch_currents.leftCols(std::ssize(fields.excitations)), false));
  for (int t = 0; t < pass.shell.metal_size(); ++t) {
    const Complex density = density_under(pass, t, fields.frequency);
    for (Eigen::Index k = 0; FieldValues & values : fields.excitations)
      values.shape_gradient.push_back(shape_gradient(
          density * density * currents.block<3, 1>(3 * t, k++).array().square().sum(),
          pass.shell.material(t).conductivity, fields.frequency));
  }
}

void add_field_maps(const SurfacePass& pass, const Wiring& wiring, Solution& solution) {
  const Shell& shell = pass.shell;
  const auto on_panels = [&](double /*frequency*/, const ComplexMatrix& x) {
    peec::PanelCurrents currents{{shell.panels.begin(), shell.panels.begin() + shell.metal_size()},
                                 multiply_complex(pass.circuit->moments, x),
                                 terminal_places(shell),
                                 {HUGE_VAL, -HUGE_VAL}};
    for (int t = 0; Panel & panel : currents.panels) {
      panel.origin = point_of(origin_of(shell) + vector_of(panel.origin));
      // A chassis is no part of what a probe is held over.
      if (pass.problem.bodies[shell.body(t++)].is_chassis) continue;
      for (const Point& corner : panel.corners())
        currents.heights = {std::min(currents.heights[0], corner[2]),
                            std::max(currents.heights[1], corner[2])};
    }
    return currents;
  };
  add_field_maps(pass, on_panels, wiring, solution);
}

}  // namespace stray::surface
