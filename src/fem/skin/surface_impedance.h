#pragma once

#include "fem/domain/meshed_problem.h"
#include "fem/spaces/sampler.h"
#include "linalg/reduced/affine_system.h"

namespace stray {

/// The metal under a point of its surface, seen as a column of finite depth.
///
/// With k = √(sμσ), a half-space has the admittance k. Current along a sharp edge or in a thin wall
/// has less metal to use, which gives k tanh(k depth), and a curved surface tapers the column.
struct MetalColumn {
  Vector3 along;        ///< the tangent that follows the nearest edge, or the cylinder's axis
  double depth;         ///< infinite between two metals
  double across_share;  ///< how far the depth also limits the current across `along`
  double taper;         ///< from −1 in a bore to 1 on a round wire
  double taper_depth;
};

/// A face on which a skin group meets an insulator, or a group that stays solid for longer.
struct SkinFace {
  int face;
  Side inside, outside;
  int group, outer_group;
  std::vector<MetalColumn> columns;  ///< at the points of `SurfaceImpedance::sampler`

  /// The weight of its admittance, given the groups' volume shares.
  double share(const std::vector<double>& shares) const {
    return share_of(outer_group, shares) - shares[group];
  }
};

/// All such faces, without their columns.
std::vector<SkinFace> skin_faces(const MeshedProblem& d);

/// The surface impedance boundary condition (SIBC). Its admittance is an affine decomposition: a
/// sum of fixed matrices with weights that depend on s.
class SurfaceImpedance {
 public:
  /// It is empty unless a group has begun its crossover at `top_frequency`.
  SurfaceImpedance(const MeshedProblem& d, double top_frequency);

  /// Appends the matrices.
  void assemble(std::vector<Term>& terms);

  /// The tangential mass matrix of each group's faces to insulators; none if this is empty.
  const std::vector<Sparse>& masses() const { return masses_; }

  /// Appends the matrices' weights, for the given volume share of each group.
  void add_weights(Complex s, const std::vector<double>& shares,
                   std::vector<Complex>& weights) const;

  /// The surface current that a vector potential drives at one point of a face.
  Eigen::Matrix3cd admittance(const SkinFace& face, int point, const Vector3& normal,
                              Complex s) const;

  /// The highest-order part of the fields, scaled by the root of `finest_stiffening`. The
  /// admittance acts on it a second time.
  Block stiffened_part(Block fields) const;

  const std::vector<SkinFace>& faces() const { return faces_; }
  const FaceSampler& sampler() const { return sampler_; }

 private:
  enum class Profile { half_space, slab, taper, plain_mass };
  /// One matrix. A column's depth is interpolated linearly between two rungs of a fixed ladder.
  struct Rung {
    int group, outer_group;
    Profile profile;
    int level;

    auto operator<=>(const Rung&) const = default;
  };

  std::vector<std::pair<Rung, Matrix3>> split(const SkinFace& face, int point,
                                              const Vector3& normal) const;
  Complex rung_admittance(const Rung& rung, Complex s) const;

  const MeshedProblem* d_;
  FaceSampler sampler_;
  std::vector<SkinFace> faces_;
  std::vector<Rung> rungs_;
  std::vector<Sparse> masses_;
};

}  // namespace stray
