#include <fmt/core.h>

#include <functional>
#include <numbers>

#include "helpers/bessel.h"
#include "helpers/near.h"
#include "helpers/vtu_file.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using Complex = std::complex<double>;
using Eigen::Vector3cd;
using Eigen::Vector3d;
using std::numbers::pi;

namespace {

constexpr double mu0 = 4e-7 * pi, eps0 = 8.8541878e-12, sigma = 5.8e7;
constexpr double a = 1e-3, b = 2e-3, c = 3e-3, length = 8e-3;
enum Body { inner, outer, filling };

/// A rod in a closed can, along x at y = 5 mm. 1 A enters it at a small gap near x = 0.
const std::string coaxial_line = R"(units: mm
method: fem
materials: {filling: {permittivity: 4}}
bodies:
  inner: {material: copper, cylinder: {from: [0.4, 5, 0], to: [8, 5, 0], radius: 1}}
  outer:
    material: copper
    cylinder: {from: [-1, 5, 0], to: [9, 5, 0], radius: 3}
    holes: [{cylinder: {from: [0, 5, 0], to: [8, 5, 0], radius: 2}}]
  filling: {material: filling, cylinder: {from: [0, 5, 0], to: [8, 5, 0], radius: 2}}
terminals: {a: {at: [0.4, 5, 0]}, b: {at: [0, 5, 0], radius: 1}}
ports: {line: [a, b]}
mesh: {size: 0.6, adapt: false}
)";

struct RmsError {
  double missed = 0, whole = 0;

  void add(double volume, const Vector3cd& value, const Vector3cd& wanted) {
    missed += volume * (value - wanted).squaredNorm();
    whole += volume * wanted.squaredNorm();
  }
  double relative() const { return std::sqrt(missed / whole); }
};

struct Place {
  double x, r;
  Vector3cd along, outward, around;
};

class Line {
 public:
  explicit Line(double frequency) {
    desk_.write("m.yaml",
                fmt::format("{0}frequencies: [{1}]\nlumped_at: {1}\n", coaxial_line, frequency));
    succeed(desk_, "stray extract m.yaml -o out --fields");
  }

  /// Of J, B or E in the middle half of a body.
  double error(const std::string& name, Body body,
               const std::function<Vector3cd(const Place&)>& wanted) const {
    const VtuFile file(desk_.read("out/m_port1.vtu"));
    const std::vector<Vector3cd> values = file.phasors(name);
    RmsError error;
    for (size_t k = 0; const auto& [centre, volume, owner] : file.cells()) {
      const Vector3cd& value = values[k++];
      if (owner != body || std::abs(centre.x() / length - 0.5) > 0.25) continue;
      const Vector3d radius(0, centre.y() - 5e-3, centre.z()), outward = radius.normalized();
      const Vector3cd exact =
          wanted({centre.x(), radius.norm(), Vector3cd::UnitX(), outward.cast<Complex>(),
                  Vector3d::UnitX().cross(outward).cast<Complex>()});
      error.add(volume, value, exact);
    }
    return error.relative();
  }

  /// The mean of |J| over the middle half of the inner conductor's surface.
  double surface_density() const {
    const VtuFile file(desk_.read("out/m_surface.vtu"));
    const std::vector<double> values = file.array<double>("J_line");
    double sum = 0, whole = 0;
    for (size_t k = 0; const auto& [centre, area, owner] : file.cells()) {
      const double value = values[k++];
      if (owner != inner || std::abs(centre.x() / length - 0.5) > 0.25) continue;
      sum += area * value;
      whole += area;
    }
    return sum / whole;
  }

 private:
  Desk desk_;
};

/// In a round wire of radius a that carries 1 A.
Complex current_density(double frequency, double r) {
  const Complex k = std::sqrt(Complex(0, 2 * pi * frequency * mu0 * sigma));
  return k / (2 * pi * a) * std::exp(k * (r - a)) * scaled_bessel_i(0, k * r) /
         scaled_bessel_i(1, k * a);
}

Vector3cd ampere_field(const Place& p) {
  return mu0 / (2 * pi * p.r) * p.around;
}

}  // namespace

TEST_CASE("the VTU files hold the J, B and E of a coaxial line with direct current") {
  const Line line(1);
  const double forth = 1 / (pi * a * a), back = -1 / (pi * (c * c - b * b));
  using Field = Vector3cd;
  CHECK(line.error("J", inner, [&](const Place& p) -> Field { return forth * p.along; }) < 0.01);
  CHECK(line.error("J", outer, [&](const Place& p) -> Field { return back * p.along; }) < 0.01);
  CHECK(line.surface_density() == near(forth, 0.01));
  CHECK(line.error("B", filling, ampere_field) < 0.03);
  CHECK(line.error("B", inner, [&](const Place& p) -> Field {
    return mu0 * forth * p.r / 2 * p.around;
  }) < 0.03);
  CHECK(line.error("E", inner, [&](const Place& p) -> Field { return forth / sigma * p.along; }) <
        0.01);
}

TEST_CASE("the current in the VTU files crowds outward as Kelvin's functions have it") {
  const Line line(1e4);
  CHECK(line.error("J", inner, [](const Place& p) -> Vector3cd {
    return current_density(1e4, p.r) * p.along;
  }) < 0.03);
  CHECK(line.surface_density() == near(std::abs(current_density(1e4, a)), 0.03));
}

TEST_CASE("with a thin skin, the VTU files hold the fields of a shorted transmission line") {
  constexpr double frequency = 1e8;
  const Line line(frequency);
  CHECK(line.surface_density() == near(std::abs(current_density(frequency, a)), 0.03));
  CHECK(line.error("B", filling, ampere_field) < 0.03);
  // The voltage is that of the flux beyond x. E has no part along the line.
  CHECK(line.error("E", filling, [&](const Place& p) -> Vector3cd {
    return Complex(0, frequency * mu0) * (length - p.x) / p.r * p.outward;
  }) < 0.03);
}

TEST_CASE("the VTU files hold Coulomb's field of a charged ball, in a dielectric and outside it") {
  const Desk desk;
  desk.write("m.yaml", R"(units: mm
method: fem
materials: {shell: {permittivity: 4}}
bodies:
  ball: {material: copper, sphere: {center: [0, 0, 0], radius: 1}}
  shell: {material: shell, sphere: {center: [0, 0, 0], radius: 2}}
terminals: {a: {body: ball}}
ports: {p: [a, ref]}
frequencies: [1e3]
lumped_at: 1e3
conductors: pec
accuracy: 0.1%
mesh: {size: 0.35}
)");
  succeed(desk, "stray extract m.yaml -o out --fields");
  const VtuFile file(desk.read("out/m_port1.vtu"));
  const std::vector<Vector3cd> values = file.phasors("E");
  const Complex charge = 1.0 / Complex(0, 2 * pi * 1e3);
  std::array<RmsError, 2> errors;
  for (size_t k = 0; const auto& [centre, volume, body] : file.cells()) {
    const Vector3cd& value = values[k++];
    if (body == 0 || centre.norm() > 4e-3) continue;
    const bool in_shell = body == 1;
    errors[in_shell].add(
        volume, value,
        charge / (4 * pi * eps0 * (in_shell ? 4 : 1) * std::pow(centre.norm(), 3)) * centre);
  }
  for (const RmsError& error : errors) CHECK(error.relative() < 0.03);
}

TEST_CASE("segments give the current in each filament, and on their surface") {
  const Desk desk;
  desk.write("m.inp",
             "t\n.units mm\n.default x=0 z=0\nN1 y=0\nN2 y=20\nE1 N1 N2 w=2 h=1 nwinc=5 nhinc=5\n"
             ".external N2 N1\n.freq fmin=1e6 fmax=1e6\n.end\n");
  for (const std::string filaments : {"given", "auto"}) {
    CAPTURE(filaments);
    succeed(desk, "stray extract m.inp -o out --fields --set method=integral --set filaments=" +
                      filaments);
    const VtuFile volume(desk.read("out/m_port1.vtu"));
    const auto densities = volume.phasors("J");
    Vector3cd moment = Vector3cd::Zero();
    for (size_t k = 0; const auto& cell : volume.cells()) moment += cell.size * densities[k++];
    CHECK((moment - Vector3cd(0, -0.02, 0)).norm() < 1e-7);
    const auto surface = VtuFile(desk.read("out/m_surface.vtu")).array<double>("J_p1");
    // The skin is a fifteenth of the thickness, and the corners take the most.
    CHECK(std::ranges::max(surface) > 4 * 1 / 2e-6);
    CHECK(std::ranges::max(surface) > 1.5 * std::ranges::min(surface));
  }
}
