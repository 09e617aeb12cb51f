#pragma once

#include <optional>

#include "geometry/survey/survey.h"

// Which of a model's solids touch, or nearly do. Lengths are in metres.
namespace stray {

struct Layout {
  struct Solid {
    int body, id;
    Eigen::AlignedBox3d box;
    double thickness;  ///< a plate's thickness, and a wire's radius
    int terminals = 0;
  };

  struct Touch {
    int first, second;  ///< indices in `solids`
    bool over_area;     ///< or else only in points and lines
  };

  /// Between two metal solids, and narrower than `gap_limit`.
  struct NarrowGap {
    int first, second;
    double width;
    Eigen::Vector3d middle;
    std::vector<int> fillers;  ///< the other solids that hold its middle
    bool may_be_tangent = false;
    bool is_uncertain = false;  ///< it lies between two curved faces, which facets only approximate
  };

  std::vector<Solid> solids;
  std::vector<Touch> touches;
  std::vector<NarrowGap> gaps;
};

/// Beside metal of this thickness, a wider gap is certainly intended.
double gap_limit(const Problem& problem, double thickness);

/// The solids alone, which is all that the check of the model's size needs.
Layout solids_layout(const Survey& survey);

/// From what the CAD kernel has found. A terminal that picks no face is not counted.
Layout surveyed_layout(const Problem& problem, const Survey& survey,
                       const std::vector<Contact>& contacts);

/// Of a model whose bodies are all drawn, in milliseconds and without the CAD kernel. A body counts
/// as whole in spite of its holes, and any contact as one over an area, so this may miss a mistake
/// that `surveyed_layout` finds. None, if the model needs the kernel to be understood.
std::optional<Layout> drawn_layout(const Problem& problem);

}  // namespace stray
