#pragma once

#include <string>
#include <vector>

namespace stray::report {

enum class Scale { linear, logarithmic };

struct Axis {
  std::string label;
  std::string unit;  ///< without a prefix: "Hz", "H", "Ω", "dB", "dBµV", or none
  Scale scale = Scale::linear;
};

enum class Stroke { line, dashed, dots, line_and_dots };

/// Its x must ascend. Points that are not finite, or not positive on a logarithmic axis, leave a
/// gap.
struct Curve {
  std::string label;  ///< a curve without one is left out of the legend
  std::vector<double> x, y;
  int colour = 0;  ///< an index into the palette, which repeats
  Stroke stroke = Stroke::line;

  void add(double at, double value) { x.push_back(at), y.push_back(value); }

  /// About `count` of the points, evenly spread along a logarithmic x axis.
  Curve thinned(int count) const;
};

/// A shaded range of x.
struct Band {
  std::string label;
  double from, to;
};

struct Plot {
  std::string title;
  Axis x, y;
  std::vector<Curve> curves;
  std::vector<Band> bands;
};

/// A <figure> that plot.js draws. It zooms, and reads out under the cursor. Put several in a
/// grid().
std::string figure(const Plot& plot);

}  // namespace stray::report
