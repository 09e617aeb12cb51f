#include "geometry/mesher/sizes.h"

#include <numbers>
#include <unsupported/Eigen/BVH>

namespace stray {
namespace {

using Eigen::Vector3d;
constexpr double infinity = std::numeric_limits<double>::infinity();

/// The growth of the element size with distance. Chosen: it shapes only the first mesh, which
/// refinement then corrects.
constexpr double growth = 0.85;

/// The interface that Eigen::BVMinimize asks for. A seed's fourth coordinate is its size.
struct SmallestSize {
  using Scalar = double;
  const std::vector<Eigen::Vector4d>& seeds;
  Vector3d place;

  double minimumOnVolume(const Eigen::AlignedBox4d& box) const {
    return box.min()[3] + growth * Eigen::AlignedBox3d(box.min().head<3>(), box.max().head<3>())
                                       .exteriorDistance(place);
  }
  double minimumOnObject(int k) const {
    return seeds[k][3] + growth * (seeds[k].head<3>() - place).norm();
  }
};

/// `count` parameters in each direction, evenly over an entity's range and off its ends.
std::vector<double> parameter_grid(int dimension, int tag, int count) {
  std::vector<double> low, high, grid;
  gmsh::model::getParametrizationBounds(dimension, tag, low, high);
  for (int k = 0; k < (dimension == 1 ? count : count * count); ++k) {
    for (int d = 0; d < dimension; ++d)
      grid.push_back(low[d] +
                     (high[d] - low[d]) * ((d == 0 ? k % count : k / count) + 0.5) / count);
  }
  return grid;
}

/// The median, which a cone's tip or a spline's wrinkle does not affect.
double typical_curvature(int dimension, int tag) {
  std::vector<double> curvatures;
  gmsh::model::getCurvature(dimension, tag, parameter_grid(dimension, tag, dimension == 1 ? 7 : 3),
                            curvatures);
  for (double& curvature : curvatures)
    curvature = std::isfinite(curvature) ? std::abs(curvature) : 0;
  std::ranges::sort(curvatures);
  return curvatures[curvatures.size() / 2];
}

struct FaceShape {
  double width;       ///< of a strip; half the side of a square
  double round_size;  ///< what its curvature allows
};

FaceShape shape_of_face(int face, double area, double arc, double thickness) {
  double perimeter = 0;
  for (const int curve : boundary_of(2, face)) perimeter += mass_of(1, curve);
  const double width = std::min(2 * area / perimeter, std::sqrt(area));
  const double radius = 1 / typical_curvature(2, face);
  // One element spans a fillet, however long the element is.
  const bool fillet = width < 1.6 * radius;
  return {width,
          fillet ? std::clamp(thickness * arc, arc * radius, 4 * arc * radius) : arc * radius};
}

void seed_curve(int curve, double size, double end_size, SizeField& sizes) {
  std::vector<double> x;
  const int count = static_cast<int>(std::min(2 * mass_of(1, curve) / size + 1, 1e5));
  gmsh::model::getValue(1, curve, parameter_grid(1, curve, count), x);
  for (size_t k = 0; k < x.size(); k += 3) sizes.seed(Vector3d(&x[k]), size);
  for (const int end : boundary_of(1, curve)) {
    gmsh::model::getValue(0, end, {}, x);
    sizes.seed(Vector3d(x.data()), end_size);
  }
  sizes.cap(1, curve, size);
}

}  // namespace

struct SizeField::Tree : Eigen::KdBVH<double, 4, int> {};

SizeField::SizeField(double largest) : largest_(largest), tree_(std::make_unique<Tree>()) {}
SizeField::~SizeField() = default;

void SizeField::cap(int dimension, int tag, double size) {
  double& least = caps_.try_emplace({dimension, tag}, size).first->second;
  least = std::min(least, size);
}

void SizeField::seed_nodes(int face) {
  std::vector<size_t> nodes;
  std::vector<double> x, parameters;
  gmsh::model::mesh::getNodes(nodes, x, parameters, 2, face, false, false);
  for (size_t k = 0; k < x.size(); k += 3) seed(Vector3d(&x[k]), at(2, face, Vector3d(&x[k])));
}

void SizeField::install(double scale) {
  std::vector<int> numbers;
  std::vector<Eigen::AlignedBox4d> boxes;
  for (const Eigen::Vector4d& point : seeds_) {
    numbers.push_back(static_cast<int>(numbers.size()));
    boxes.emplace_back(point);
  }
  tree_->init(numbers.begin(), numbers.end(), boxes.begin(), boxes.end());
  // From Gmsh 4.9 on there is one more argument: the size that Gmsh would choose itself.
  gmsh::model::mesh::setSizeCallback(
      [this, scale](int dimension, int tag, double x, double y, double z, auto...) {
        return scale * at(dimension, tag, {x, y, z});
      });
}

double SizeField::at(int dimension, int tag, const Vector3d& place) const {
  SmallestSize search{seeds_, place};
  const auto capped = caps_.find({dimension, tag});
  return std::min({largest_, Eigen::BVMinimize(*tree_, search),
                   capped == caps_.end() ? infinity : capped->second});
}

void add_solid_sizes(int solid, const Resolution& resolution, SizeField& sizes) {
  const double arc = 2 * std::numbers::pi / resolution.per_circle * resolution.scale;
  double area = 0;
  std::map<int, double> areas;
  for (const int face : boundary_of(3, solid)) area += areas[face] = std::abs(mass_of(2, face));
  const double thickness = 2 * std::abs(mass_of(3, solid)) / area;
  const double largest = resolution.scale * resolution.size.value_or(0.7 * std::sqrt(area));

  std::map<int, FaceShape> beside;
  for (const int face : boundary_of(3, solid)) {
    const FaceShape shape = shape_of_face(face, areas[face], arc, thickness);
    sizes.cap(2, face, std::min(largest, shape.round_size));
    for (const int curve : boundary_of(2, face)) {
      FaceShape& both = beside.try_emplace(curve, shape).first->second;
      both = {std::max(both.width, shape.width), std::min(both.round_size, shape.round_size)};
    }
  }
  for (const auto& [curve, faces] : beside) {
    const double length = mass_of(1, curve);
    if (length < 1e-6) continue;
    const double width =
        resolution.size ? infinity : resolution.scale * std::max(faces.width, thickness);
    const double radius = 1 / typical_curvature(1, curve);
    const double size = std::min({largest, 10 * width, faces.round_size,
                                  length < 1.6 * radius ? 4 * arc * radius : arc * radius});
    seed_curve(curve, size, std::min(size, 2.5 * width), sizes);
  }
  if (resolution.size) sizes.cap(3, solid, largest);
}

}  // namespace stray
