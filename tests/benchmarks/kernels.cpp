#include <fmt/format.h>

#include <utility>

#include "fem/formulations/eddy_current.h"
#include "fitting/random_network.h"
#include "geometry/mesher.h"
#include "input/read_model.h"
#include "linalg/direct/cholesky.h"
#include "linalg/direct/factor_tally.h"
#include "platform/memory.h"
#include "problem/constants.h"
#include "stray/fitting/touchstone.h"

// The parts of bench.py that need the library.
using namespace stray;

namespace {

void print_dgemm_rate() {
  constexpr int size = 3000;
  const Matrix a = Matrix::Random(size, size);
  Matrix product = a * a;
  double seconds = 0;
  {
    const Stopwatch watch(seconds);
    product.noalias() = a * a.transpose();
  }
  fmt::print("{}\n", 2 * std::pow(size, 3) / seconds);
}

void print_reading_time(const std::filesystem::path& file) {
  double seconds = 0;
  {
    const Stopwatch watch(seconds);
    fitting::ports_in_name(file) > 0 ? void(fitting::read_network(file)) : void(read_model(file));
  }
  fmt::print("{}\n", seconds);
}

Mesh first_mesh(const Problem& model) {
  return mesh_model(model);
}

/// In Gmsh's format 2, with the regions that hairpin.pro names.
void print_mesh(const Problem& model) {
  const Topology topology(first_mesh(model));
  const Mesh& mesh = topology.mesh;
  constexpr std::array type_by_corners{0, 15, 1, 2, 4};
  std::vector<std::string> elements;
  const auto add = [&](int region, auto vertices) {
    for (int& vertex : vertices) ++vertex;
    elements.push_back(fmt::format("{0} {1} 2 {2} {2} {3}", elements.size() + 1,
                                   type_by_corners[vertices.size()], region,
                                   fmt::join(vertices, " ")));
  };
  for (const Tetrahedron& tet : mesh.tetrahedra) add(tet.region >= 0 ? 1 : 2, tet.vertices);
  for (int face = 0; face < topology.face_count(); ++face) {
    if (topology.on_boundary(face)) add(3, topology.faces[face]);
  }
  add(4, std::array{mesh.terminals[0][0][0]});
  for (const int terminal : {0, 1}) {
    for (const Triangle& triangle : mesh.terminals[terminal]) add(5 + terminal, triangle);
  }
  fmt::print("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", mesh.vertices.size());
  for (size_t k = 0; k < mesh.vertices.size(); ++k)
    fmt::print("{} {}\n", k + 1, fmt::join(mesh.vertices[k], " "));
  fmt::print("$EndNodes\n$Elements\n{}\n{}\n$EndElements\n", elements.size(),
             fmt::join(elements, "\n"));
}

/// Prints a line for each solver: its name, the seconds to factor and to solve, the bytes of its
/// factor and the relative residual, all on the eddy-current matrix of the model's first mesh.
void compare_solvers(const Problem& model) {
  const Mesh mesh = first_mesh(model);
  const SkinModel skin(model, Topology(mesh));
  const MeshedProblem d(model, skin, mesh, OuterBoundary::electric);
  const Sparse a =
      EddyCurrent(d, insulator_stiffness(d), 1e3).real_matrix(2 * pi * 1e3, skin.volume_shares(0));
  const Indices kept = d.vectors_with_sibc(0);
  Block right = Block::Zero(a.rows(), 8);
  add_to_rows(Block::Random(std::ssize(kept), 8), kept, right);
  right = multiply(a, right);
  const Block kept_right = gather_rows(right, kept);
  const auto report = [&](const char* name, const Block& x) {
    const FactorTally tally = std::exchange(factor_tally(), {});
    fmt::print("{};{};{};{};{};{}\n", name, kept.size(), tally.factor_seconds, tally.solve_seconds,
               tally.largest_bytes,
               (gather_rows(multiply(a, x), kept) - kept_right).norm() / kept_right.norm());
  };
  report("CHOLMOD", Cholesky(a, kept).solve(right));
  for (const auto& [name, options] :
       {std::pair{"MUMPS", MumpsOptions{}},
        {"MUMPS, out of core", {.out_of_core = true}},
        {"MUMPS, block low-rank to 1e-12", {.low_rank_tolerance = 1e-12}},
        {"MUMPS, block low-rank to 1e-8", {.low_rank_tolerance = 1e-8}},
        {"MUMPS, block low-rank to 1e-5", {.low_rank_tolerance = 1e-5}}}) {
    Matrix columns = kept_right;
    Mumps<double>(entries_of(a, kept), options).solve_in_place(columns);
    Block x = Block::Zero(a.rows(), columns.cols());
    add_to_rows(columns, kept, x);
    report(name, x);
  }
}

}  // namespace

/// usage: kernels dgemm | read FILE | mesh MODEL | solvers MODEL | network PORTS POLES FREQUENCIES
int main(int count, char** words) {
  const std::vector<std::string> arguments(words + 1, words + count);
  reuse_freed_memory();
  if (arguments.at(0) == "dgemm") {
    print_dgemm_rate();
  } else if (arguments.at(0) == "read") {
    print_reading_time(arguments.at(1));
  } else if (arguments.at(0) == "mesh") {
    print_mesh(read_model(arguments.at(1)));
  } else if (arguments.at(0) == "solvers") {
    compare_solvers(read_model(arguments.at(1)));
  } else {
    const auto number = [&](int k) { return std::stoi(arguments.at(k)); };
    fmt::print("{}", fitting::touchstone_text(
                         testing::random_network(number(1), number(2) / 2, number(3), 1e-4, 1), 1));
  }
}
