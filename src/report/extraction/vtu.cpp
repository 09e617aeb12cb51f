#include "report/extraction/vtu.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <bit>
#include <cstdint>
#include <type_traits>

#include "report/html.h"

namespace stray::report {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr uint8_t vtk_triangle = 5, vtk_tetrahedron = 10;

template <class Number>
constexpr const char* vtk_type = std::is_same_v<Number, double>  ? "Float64"
                                 : std::is_same_v<Number, float> ? "Float32"
                                 : std::is_same_v<Number, int>   ? "Int32"
                                                                 : "UInt8";

class Grid {
 public:
  template <size_t corners>
  Grid(const std::vector<Point>& points, const std::vector<std::array<int, corners>>& cells,
       double frequency)
      : points_(points.size()), cells_(cells.size()) {
    std::vector<double> coordinates;
    for (const auto& point : points)
      coordinates.insert(coordinates.end(), point.begin(), point.end());
    std::vector<int> vertices, ends;
    for (const auto& cell : cells) {
      vertices.insert(vertices.end(), cell.begin(), cell.end());
      ends.push_back(static_cast<int>(vertices.size()));
    }
    field_data_ = array("frequency", std::vector{frequency});
    shape_ = "<Points>\n" + array("points", coordinates, 3);
    shape_ += "</Points>\n<Cells>\n" + array("connectivity", vertices);
    shape_ += array("offsets", ends);
    shape_ += array("types", std::vector(cells_, corners == 3 ? vtk_triangle : vtk_tetrahedron));
    shape_ += "</Cells>\n";
  }

  template <class Number>
  void add_to_cells(const std::string& name, const std::vector<Number>& values, int width = 1) {
    cell_data_ += array(name, values, width);
  }

  void add_to_points(const std::string& name, const std::vector<float>& values) {
    point_data_ += array(name, values);
  }

  std::string text() const {
    return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<UnstructuredGrid>
<FieldData>
{}</FieldData>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
{}<PointData>
{}</PointData>
<CellData>
{}</CellData>
</Piece>
</UnstructuredGrid>
<AppendedData encoding="raw">
_{}
</AppendedData>
</VTKFile>
)",
                       field_data_, points_, cells_, shape_, point_data_, cell_data_, bytes_);
  }

 private:
  /// Appends the values, and gives the element that points to them.
  template <class Number>
  std::string array(const std::string& name, const std::vector<Number>& values, int width = 1) {
    const uint64_t offset = bytes_.size(), size = values.size() * sizeof(Number);
    bytes_.append(reinterpret_cast<const char*>(&size), sizeof size);
    bytes_.append(reinterpret_cast<const char*>(values.data()), size);
    return fmt::format(
        "<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" NumberOfTuples=\"{}\" "
        "format=\"appended\" offset=\"{}\"/>\n",
        vtk_type<Number>, escape_html(name), width, values.size() / width, offset);
  }

  size_t points_, cells_;
  std::string field_data_, shape_, point_data_, cell_data_, bytes_;
};

void add_phasors(Grid& grid, const std::string& name, const std::vector<ComplexVector3>& phasors) {
  if (phasors.empty()) return;
  std::vector<float> real, imaginary, magnitude;
  for (const auto& phasor : phasors) {
    for (const auto component : phasor) {
      real.push_back(static_cast<float>(component.real()));
      imaginary.push_back(static_cast<float>(component.imag()));
    }
    magnitude.push_back(static_cast<float>(
        std::hypot(std::abs(phasor[0]), std::abs(phasor[1]), std::abs(phasor[2]))));
  }
  grid.add_to_cells(name + "_real", real, 3);
  grid.add_to_cells(name + "_imag", imaginary, 3);
  grid.add_to_cells(name + "_magnitude", magnitude);
}

/// VTK expects the fourth corner on the side from which the first three run anticlockwise.
std::vector<std::array<int, 4>> oriented(const Fields& fields) {
  auto tetrahedra = fields.tetrahedra;
  for (auto& corners : tetrahedra) {
    const auto place = [&](int k) { return Eigen::Vector3d(fields.vertices[corners[k]].data()); };
    if ((place(1) - place(0)).cross(place(2) - place(0)).dot(place(3) - place(0)) < 0)
      std::swap(corners[2], corners[3]);
  }
  return tetrahedra;
}

}  // namespace

std::string volume_vtu(const Fields& fields, size_t excitation) {
  const FieldValues& values = fields.excitations[excitation];
  Grid grid(fields.vertices, oriented(fields), fields.frequency);
  grid.add_to_cells("body", fields.regions);
  add_phasors(grid, "J", values.current_density);
  add_phasors(grid, "B", values.flux_density);
  add_phasors(grid, "E", values.electric_field);
  if (values.potential.empty()) return grid.text();
  std::vector<float> real, imaginary;
  for (const auto potential : values.potential) {
    real.push_back(static_cast<float>(potential.real()));
    imaginary.push_back(static_cast<float>(potential.imag()));
  }
  grid.add_to_points("potential_real", real);
  grid.add_to_points("potential_imag", imaginary);
  return grid.text();
}

std::string surface_vtu(const Fields& fields, const std::vector<std::string>& names) {
  Grid grid(fields.vertices, fields.metal_faces, fields.frequency);
  grid.add_to_cells("body", fields.metal_face_bodies);
  for (size_t k = 0; k < names.size(); ++k) {
    grid.add_to_cells("J_" + names[k], fields.excitations[k].surface_current_density);
  }
  return grid.text();
}

}  // namespace stray::report
