#pragma once

#include <array>
#include <string>

// Pictures whose colour is the logarithm of a value.
namespace stray::report {

/// The paths of a drawing, collected by shade so that each shade is one SVG element.
class ShadedPaths {
 public:
  static constexpr int shades = 24;

  void add(double share_of_top, const std::string& path);

  /// page.css removes the fill of an "outline".
  std::string svg(const char* css_class) const;

 private:
  std::array<std::string, shades> paths_;
};

/// The key to the colours, which end at `top`.
std::string colour_scale(double top, const char* unit);

}  // namespace stray::report
