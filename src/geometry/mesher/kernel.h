#pragma once

#include <gmsh.h>

#include <functional>
#include <map>

#include "geometry/mesh/mesh.h"
#include "geometry/survey/survey.h"

// Gmsh's state is global. Each of these works on it.
namespace stray {

namespace occ = gmsh::model::occ;

/// Pairs of a dimension and a tag.
using Entities = gmsh::vectorpair;

/// Gmsh's lengths are multiples of `unit` metres. Its CAD kernel has fixed tolerances, and works
/// best on shapes of 1 to 1000 units.
struct Workspace {
  double unit;
  bool is_cad = true;  ///< or else a mesh, which can only be taken as it is
  /// The solids of a CAD file, as they were read.
  std::function<Survey()> survey;
  std::vector<std::filesystem::path> files;  ///< that a script read, itself included
  /// Describes each solid of the file that was left out because it encloses no volume.
  std::vector<std::string> open_solids;
};

/// Starts Gmsh, enters the sandbox, and loads the model's geometry file, if it has one.
Workspace open_geometry(const Problem& problem, std::vector<std::string>& warnings);

/// Sets the options that meshing relies on, whatever a .geo file has set.
void reset_mesher();

std::vector<int> tags_of(int dimension);
std::vector<int> boundary_of(int dimension, int tag);

/// The length, area or volume of an entity of the CAD kernel, and its centre.
double mass_of(int dimension, int tag);
Eigen::Vector3d center_of(int dimension, int tag);

/// The point of a face that is nearest to `place`, or `place` itself if the search fails.
Eigen::Vector3d closest_point(int face, const Eigen::Vector3d& place);

/// As Gmsh numbers them.
enum ElementType { triangle3 = 2, tetrahedron4 = 4, line3 = 8, triangle6 = 9, tetrahedron10 = 11 };

/// The nodes of an entity's elements of one type, element by element.
std::vector<size_t> nodes_of(ElementType type, int entity);

/// The names of the physical groups that hold an entity.
std::vector<std::string> groups_of(int dimension, int tag);

/// Gives the mesh its second order, with the middle of each edge on the geometry.
void curve_mesh();

/// Reads Gmsh's mesh into ours, with one vertex for each corner node.
class MeshReader {
 public:
  /// `origin` is in metres, and becomes the mesh's.
  MeshReader(double unit, const Eigen::Vector3d& origin);

  const Eigen::Vector3d& position(size_t node) const { return positions_[node]; }

  /// Makes a node stand for a vertex that the mesh has already.
  void identify(size_t node, int vertex) { vertices_[node] = vertex; }

  /// Returns the number of its tetrahedra.
  size_t add_volume(int tag, int region, Mesh& mesh);

  /// With ascending vertices. Those that are on no added volume are left out.
  std::vector<Triangle> triangles(int surface) const;

  /// In metres. A curved triangle becomes four.
  std::vector<Facet> facets(int surface) const;

 private:
  std::vector<Eigen::Vector3d> positions_;  ///< by node tag
  std::vector<int> vertices_;
  std::vector<char> middle_seen_;
};

}  // namespace stray
