#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "problem/network.h"
#include "problem/pcb/choices.h"

// A checked model file. All quantities are SI. Each `place` is "file:line", for messages.
namespace stray {

struct Box {
  Point low, high;
};
struct Cylinder {
  Point from, to;
  double radius;
};
struct Sphere {
  Point center;
  double radius;
};
struct Wire {
  std::vector<Point> path;
  double radius;
};
struct Trace {
  std::vector<Point> path;
  double width, thickness;
  std::optional<Point> width_direction;  ///< default: z × length, or x for a vertical segment
};
/// A `polygon`.
struct Prism {
  std::vector<Pair> points;
  double z, thickness;  ///< z is its underside
};
struct AllSolids {};
/// Solids of the geometry file: all, by number, by name, or the one that holds a point.
struct ImportedSolid {
  std::variant<AllSolids, int, std::string, Point> which;
};
using Shape = std::variant<Box, Cylinder, Sphere, Wire, Trace, Prism, ImportedSolid>;

struct Body {
  std::string name, place;
  Material material;
  Shape shape;
  std::vector<Shape> holes;  ///< cut out of `shape`
};

struct FaceAt {
  Point point;
  std::optional<double> radius;  ///< of a patch imprinted on the face
};
struct FacesInBox {
  Box box;
};
struct FaceNumber {
  int number;
};
/// Several faces or patches that make one terminal.
struct FaceList {
  std::vector<FaceAt> points;
  std::vector<FaceNumber> numbers;
};
struct FaceGroup {
  std::string name;
};
struct BodySurface {
  int body;
};
struct AtNode {
  int node;  ///< of the network
};

struct OnPads {
  std::vector<int> pads;  ///< of the board
};

struct Terminal {
  std::string name, place;
  std::variant<FaceAt, FacesInBox, FaceNumber, FaceGroup, BodySurface, AtNode, OnPads, FaceList>
      faces;
  bool is_pin =
      true;  ///< a bridge's free end serves only the ports, and the netlists leave it open
};

/// Stands for `ref` where a terminal's index is expected.
inline constexpr int reference_terminal = -1;

struct Port {
  std::string name, place;
  int from, to;
};

/// Terminals that are shorted together, or to `ref`, in the port view.
struct Connection {
  std::string place;
  std::vector<int> terminals;
};

/// A bound that the design must keep.
struct Limit {
  enum class Quantity { inductance, resistance, capacitance, coupling, resonance };
  std::string name, place;
  Quantity quantity;
  std::vector<std::string> subjects;  ///< ports; for a capacitance, conductors or `ref`
  std::optional<double> least, most;
  std::optional<double> frequency;  ///< default: `lumped_at`
};

enum class Method { automatic, fem, integral, both };
enum class Filaments { automatic, given };
enum class Physics { mqs, darwin, full_wave };
enum class Conductors { lossy, pec };
enum class BoundaryKind { open, electric, magnetic, dual_image };
enum class Gauge { vacuum, permittivity };
enum class Solver { reduced, direct };
/// `joined` changes to a surface impedance at high frequency; `volume` is the paper's method.
enum class SkinEffect { joined, volume };

struct Boundary {
  BoundaryKind kind = BoundaryKind::open;
  std::optional<double> radius;
};

struct MeshSettings {
  int order = 2;
  std::optional<double> size;  ///< of elements on the bodies
  bool adapt = true;
  long max_unknowns = 2'000'000;
  double time_limit = 300;  ///< seconds, for the CAD kernel and the mesher
};

/// What looks like a mistake in the geometry, and is refused unless `intended` names it.
struct Intended {
  bool gaps = false, size = false, open_solids = false;
};

struct Problem {
  std::string name;
  std::filesystem::path file;
  std::string unit_name = "mm";
  double unit = 1e-3;                        ///< metres in one of the file's lengths
  std::map<std::string, double> parameters;  ///< as written, not scaled
  /// Gives the problem with another value for one parameter, and for those defined in terms of it.
  std::function<Problem(const std::string& name, double value)> with_parameter;
  std::optional<std::filesystem::path> geometry;
  bool allow_geo_commands = false;
  Intended intended;
  std::vector<Body> bodies;
  Network network;
  std::optional<BoardUse> board;
  std::vector<Bridge> bridges;
  std::vector<Terminal> terminals;
  std::vector<Port> ports;  ///< empty: on each conductor, its first terminal to each other one
  std::vector<Connection> connections;
  std::vector<double> frequencies;  ///< ascending; may start at 0
  Method method = Method::automatic;
  Filaments filaments = Filaments::automatic;
  Physics physics = Physics::darwin;
  Conductors conductors = Conductors::lossy;
  Boundary boundary;
  Gauge gauge = Gauge::vacuum;
  Solver solver = Solver::reduced;
  SkinEffect skin_effect = SkinEffect::joined;
  double accuracy = 0.01;
  double lumped_at = 1e7;  ///< default: 10 MHz, or the last frequency where that is lower
  std::optional<double> time_budget;  ///< seconds, after which refinement ends
  MeshSettings mesh;
  std::vector<Limit> limits;
  std::vector<std::pair<std::string, std::vector<double>>> sweep;  ///< parameters and their values
  std::vector<std::string> warnings;                               ///< from reading the file
};

/// The model's file and those that it names.
inline std::vector<std::filesystem::path> inputs_of(const Problem& problem) {
  std::vector<std::filesystem::path> inputs{problem.file};
  if (problem.geometry) inputs.push_back(*problem.geometry);
  if (problem.board && problem.board->file != problem.file) inputs.push_back(problem.board->file);
  for (const Body& body : problem.bodies) {
    const auto& dispersion = body.material.dispersion;
    if (dispersion && dispersion->file && std::ranges::count(inputs, *dispersion->file) == 0)
      inputs.push_back(*dispersion->file);
  }
  return inputs;
}

/// The bodies' materials that pass a test, each once.
inline std::vector<Material> materials_where(const Problem& problem, const auto& test) {
  std::vector<Material> found;
  for (const Body& body : problem.bodies) {
    if (std::invoke(test, body.material) &&
        std::ranges::count(found, body.material.name, &Material::name) == 0)
      found.push_back(body.material);
  }
  return found;
}

inline bool has_lossy_cores(const Problem& problem) {
  return !materials_where(problem, &Material::is_lossy_core).empty();
}

/// Whether the magnetic field depends on frequency.
inline bool needs_sweep(const Problem& problem) {
  return problem.conductors == Conductors::lossy || has_lossy_cores(problem);
}

/// Whether a core makes Z more than resistors and inductors can be.
inline bool has_resonant_cores(const Problem& problem) {
  return std::ranges::any_of(problem.bodies, [](const Body& body) {
    const Material& m = body.material;
    return (m.dispersion && m.dispersion->resonates()) ||
           (m.has_core_currents() && m.permittivity > 1);
  });
}

inline std::string place_of(const Problem& problem, int line) {
  return problem.file.string() + (line == 0 ? " (--set)" : ":" + std::to_string(line));
}

/// The highest frequency that any result is asked for.
inline double top_frequency(const Problem& problem) {
  const double top = std::max(problem.frequencies.back(), problem.lumped_at);
  return top > 0 ? top : 1;
}

}  // namespace stray
