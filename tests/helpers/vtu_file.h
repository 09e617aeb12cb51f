#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <cstring>
#include <regex>
#include <stdexcept>
#include <string>
#include <vector>

namespace stray::testing {

/// Reads VTK's unstructured grid with raw appended data, as its file format describes it.
class VtuFile {
 public:
  explicit VtuFile(const std::string& text)
      : head_(text.substr(0, text.find("<AppendedData"))),
        data_(text.substr(text.find('_', head_.size()) + 1)) {}

  template <class Number>
  std::vector<Number> array(const std::string& name) const {
    std::smatch found;
    if (!std::regex_search(head_, found, std::regex("Name=\"" + name + "\".*offset=\"(\\d+)\"")))
      throw std::runtime_error("no array " + name);
    const char* start = data_.data() + std::stoul(found[1]);
    uint64_t bytes = 0;
    std::memcpy(&bytes, start, sizeof bytes);
    std::vector<Number> values(bytes / sizeof(Number));
    std::memcpy(values.data(), start + sizeof bytes, bytes);
    return values;
  }

  /// NAME_real + j NAME_imag in each cell.
  std::vector<Eigen::Vector3cd> phasors(const std::string& name) const {
    const auto real = array<float>(name + "_real"), imaginary = array<float>(name + "_imag");
    std::vector<Eigen::Vector3cd> values(real.size() / 3);
    for (size_t k = 0; k < real.size(); ++k) values[k / 3][k % 3] = {real[k], imaginary[k]};
    return values;
  }

  struct Cell {
    Eigen::Vector3d centre;
    double size;  ///< a triangle's area, or a tetrahedron's signed volume
    int body;
  };

  std::vector<Cell> cells() const {
    const auto points = array<double>("points");
    const auto vertices = array<int>("connectivity"), bodies = array<int>("body");
    const size_t corners = vertices.size() / bodies.size();
    std::vector<Cell> found;
    for (size_t cell = 0; cell < bodies.size(); ++cell) {
      const auto at = [&](size_t k) {
        return Eigen::Vector3d(&points[3 * vertices[corners * cell + k]]);
      };
      const Eigen::Vector3d sum = at(0) + at(1) + at(2),
                            base = (at(1) - at(0)).cross(at(2) - at(0));
      found.push_back(corners == 3
                          ? Cell{sum / 3, base.norm() / 2, bodies[cell]}
                          : Cell{(sum + at(3)) / 4, base.dot(at(3) - at(0)) / 6, bodies[cell]});
    }
    return found;
  }

 private:
  std::string head_, data_;
};

}  // namespace stray::testing
