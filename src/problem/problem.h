#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "problem/assembly.h"
#include "problem/network.h"
#include "problem/polygons/region.h"
#include "problem/study.h"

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
  bool is_chassis = false;
};

/// Bodies that are shifted copies of the first. They follow it in the model's list.
struct Repeat {
  int first, count;
  Point step;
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
  /// False for the end of a package's lead or of a bridge. The interconnect's netlists leave it
  /// open.
  bool is_pin = true;
  /// An end of a network's ideal short. The netlists close that short inside the subcircuit.
  bool is_inside = false;
};

/// Of a terminal that is given by `at`; none for any other.
inline std::vector<FaceAt> points_of(const Terminal& terminal) {
  if (const auto* at = std::get_if<FaceAt>(&terminal.faces)) return {*at};
  const auto* list = std::get_if<FaceList>(&terminal.faces);
  return list ? list->points : std::vector<FaceAt>{};
}

/// Stands for `ref` where a terminal's index is expected.
inline constexpr int reference_terminal = -1;

struct Port {
  std::string name, place;
  int from, to;
  int loop = -1;  ///< of the assembly, if the port is in series with one
};

/// Terminals that are shorted together, or to `ref`, in the port view.
struct Connection {
  std::string place;
  std::vector<int> terminals;
};

namespace pcb {
struct Board;
}

/// How much of a board the model includes.
struct BoardUse {
  std::shared_ptr<const pcb::Board> board;  ///< with the model's thicknesses
  std::filesystem::path file;
  Material copper;
  std::vector<int> nets;
  bool has_all_nets = false;
  bool keeps_neighbours = false;  ///< the model names no `nets`, so others stay where they matter
  std::optional<polygons::Bounds> region;
  double etch = 0;  ///< what etching takes off the width of the copper
};

/// A copper strap from one terminal's pads up, across and down to another's.
struct Bridge {
  std::string place;
  std::array<int, 2> terminals;
  double height;  ///< of its underside, above the copper
  double thickness;
};

/// A wide metal plate beside the model, which is `ref`.
struct Chassis {
  std::string place;
  double distance, thickness;
  bool is_above;
  Material material;
};

/// A bound that the design must meet.
struct Limit {
  enum class Quantity { inductance, resistance, capacitance, coupling, resonance };
  std::string name, place;
  Quantity quantity;
  std::vector<std::string> subjects;  ///< ports; for a capacitance, conductors or `ref`
  std::optional<double> least, most;
  std::optional<double> frequency;  ///< default: `lumped_at`
};

enum class Method { automatic, fem, integral, both, surface };
enum class Filaments { automatic, given };
enum class Physics { mqs, darwin, full_wave };
enum class Conductors { lossy, pec };
enum class BoundaryKind { open, electric, magnetic, dual_image };
enum class Gauge { vacuum, permittivity };
enum class Solver { reduced, direct };
/// `joined` changes to a surface impedance at high frequency; `volume` always meshes the metal.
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

/// What a library varies: a parameter, or any other key of the model.
struct SweepAxis {
  std::string key;         ///< as the model writes it
  std::string name, unit;  ///< for tables and subcircuits
  bool is_parameter = true;
  bool is_count = false;           ///< it takes only whole numbers
  std::vector<double> values;      ///< for words, their numbers from 1
  std::vector<std::string> words;  ///< only if the values are not numbers
  double usual = 0;                ///< the model's own value if that is in range, or the first
  bool is_ratio_scale =
      true;  ///< false for words and for degrees Celsius, whose ratios mean nothing
};

struct Problem {
  std::string name;
  std::filesystem::path file;
  std::string unit_name = "mm";
  double unit = 1e-3;                        ///< metres in one of the file's lengths
  std::map<std::string, double> parameters;  ///< as written, not scaled
  /// Gives the problem with another value for one parameter, and for those defined in terms of it.
  std::function<Problem(const std::string& name, double value)> with_parameter;
  /// Gives the problem with further "KEY=VALUE" overrides. It is set only if there are parts.
  std::function<Problem(const std::vector<std::string>& overrides)> with_overrides;
  std::optional<std::filesystem::path> geometry;
  bool allow_geo_commands = false;
  Intended intended;
  std::vector<Body> bodies;
  std::vector<Repeat> repeats;
  Network network;
  std::optional<BoardUse> board;
  std::vector<Bridge> bridges;
  Assembly assembly;
  std::optional<Chassis> chassis;
  double temperature = room_temperature;  ///< °C; the conductivities are those at it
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
  std::vector<Study> studies;
  std::string study_keys;  ///< the model's `studies`, in a JSON object
  std::vector<SweepAxis> sweep;
  std::string sweep_point;  ///< in a library: its parameters, with their values and units
  std::vector<std::string> assumptions;  ///< figures that the files did not give
  std::vector<std::string> warnings;     ///< from reading the file
};

/// Whether a terminal may lie on separate pieces of metal, which it then joins. A single box over
/// unrelated bodies is more likely a mistake.
inline bool may_join_bodies(const Problem& problem, const Terminal& terminal) {
  return std::holds_alternative<FaceList>(terminal.faces) ||
         (std::holds_alternative<FacesInBox>(terminal.faces) && !problem.repeats.empty());
}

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
  for (const CircuitPart& part : problem.assembly.parts) {
    if (part.file) inputs.push_back(*part.file);
    if (part.spice) inputs.push_back(part.spice->file);
  }
  for (const Study& study : problem.studies) {
    const auto* emission = std::get_if<EmissionStudy>(&study.question);
    if (emission && emission->limits_file) inputs.push_back(*emission->limits_file);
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

/// Whether a core resonates, so that resistors and inductors alone cannot represent Z.
inline bool has_resonant_cores(const Problem& problem) {
  return std::ranges::any_of(problem.bodies, [](const Body& body) {
    const Material& m = body.material;
    return (m.dispersion && m.dispersion->resonates()) ||
           (m.has_core_currents() && m.permittivity > 1);
  });
}

/// Bounds on the relative errors in L and R that the fits of the permeability tables cause.
struct CoreFitErrors {
  double l = 0, r = 0;
};

inline CoreFitErrors core_fit_errors(const Problem& problem) {
  CoreFitErrors errors;
  for (const Material& core : materials_where(problem, &Material::dispersion)) {
    errors.l = std::max(errors.l, core.dispersion->error.relative);
    errors.r = std::max(errors.r, core.dispersion->loss_error.relative);
  }
  return errors;
}

/// These stand for a model that has no file: that of `--loop`, and that which `review` found.
inline constexpr int line_of_loop_option = -1, line_of_review = -2;

/// "file:line". Line 0 stands for a value from `--set`.
inline std::string place_in(const std::string& file, int line) {
  if (line == line_of_loop_option) return file + ": --loop";
  if (line == line_of_review) return file;
  return file + (line == 0 ? " (--set)" : ":" + std::to_string(line));
}

inline std::string place_of(const Problem& problem, int line) {
  return place_in(problem.file.string(), line);
}

/// The highest frequency that any result is asked for.
inline double top_frequency(const Problem& problem) {
  const double top = std::max(problem.frequencies.back(), problem.lumped_at);
  return top > 0 ? top : 1;
}

}  // namespace stray
