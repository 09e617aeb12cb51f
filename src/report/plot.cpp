#include "report/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/html.h"
#include "report/ruler.h"

namespace stray::report {
namespace {

// The frame, within a picture of 520 × 300.
constexpr double frame_left = 64, frame_right = 496, frame_top = 8, frame_bottom = 262;

/// Okabe and Ito's colours, which stay apart for colour-blind readers, with grey for their yellow.
const char* colour_of(const Curve& curve) {
  static constexpr std::array palette{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000", "#8c8c8c"};
  return palette[curve.colour % palette.size()];
}

struct Frame {
  Ruler across, up;

  double x(double value) const {
    return frame_left + (frame_right - frame_left) * across.fraction(value);
  }
  double y(double value) const {
    return frame_bottom - (frame_bottom - frame_top) * up.fraction(value);
  }
};

bool is_shown(const Plot& plot, const Curve& curve, size_t k) {
  return can_show(plot.x.scale, curve.x[k]) && can_show(plot.y.scale, curve.y[k]);
}

Frame frame_for(const Plot& plot) {
  std::vector<double> x, y;
  for (const auto& curve : plot.curves) {
    for (size_t k = 0; k < curve.x.size(); ++k) {
      if (!is_shown(plot, curve, k)) continue;
      x.push_back(curve.x[k]);
      y.push_back(curve.y[k]);
    }
  }
  return {make_ruler(plot.x, x, plot.x.scale == Scale::linear), make_ruler(plot.y, y, true)};
}

std::string text(double x, double y, std::string_view anchor, std::string_view content) {
  if (content.empty()) return "";
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     escape_html(content));
}

std::string draw_bands(const Plot& plot, const Frame& frame) {
  std::string svg;
  bool warm = false;
  for (const auto& band : plot.bands) {
    warm = !warm;
    const double from = std::max(band.from, frame.across.low);
    const double to = std::min(band.to, frame.across.high);
    if (from >= to) continue;
    const double x = frame.x(from), width = frame.x(to) - x;
    svg += fmt::format(
        R"(<rect x="{:.1f}" y="{}" width="{:.1f}" height="{}" fill="{}" opacity="0.09"/>)", x,
        frame_top, width, frame_bottom - frame_top, warm ? "#e69f00" : "#7a5cc4");
    if (width > 6.5 * band.label.size())
      svg += text(x + width / 2, frame_top + 14, "middle", band.label);
  }
  return svg;
}

std::string draw_axes(const Plot& plot, const Frame& frame) {
  const auto style = [](const Tick& tick) { return tick.label.empty() ? "minor" : "rule"; };
  std::string svg;
  for (const auto& tick : frame.across.ticks) {
    const double x = frame.x(tick.value);
    svg += fmt::format(R"(<path class="{}" d="M{:.1f} {}V{}"/>)", style(tick), x, frame_top,
                       frame_bottom);
    svg += text(x, frame_bottom + 16, "middle", tick.label);
  }
  for (const auto& tick : frame.up.ticks) {
    const double y = frame.y(tick.value);
    svg += fmt::format(R"(<path class="{}" d="M{} {:.1f}H{}"/>)", style(tick), frame_left, y,
                       frame_right);
    svg += text(frame_left - 6, y + 4, "end", tick.label);
  }
  svg += fmt::format(R"(<path class="frame" d="M{} {}H{}V{}H{}Z"/>)", frame_left, frame_top,
                     frame_right, frame_bottom, frame_left);
  return svg + text((frame_left + frame_right) / 2, frame_bottom + 33, "middle", plot.x.label);
}

/// `line` and `dots` are SVG path data; a dot is a segment of no length with round ends.
std::string stroke(const Curve& curve, const std::string& line, const std::string& dots) {
  std::string svg = fmt::format(R"(<g stroke="{}"><title>{}</title>)", colour_of(curve),
                                escape_html(curve.label));
  if (curve.stroke != Stroke::dots) {
    svg += fmt::format(R"(<path class="curve"{} d="{}"/>)",
                       curve.stroke == Stroke::dashed ? R"( stroke-dasharray="6 4")" : "", line);
  }
  if (curve.stroke == Stroke::dots || curve.stroke == Stroke::line_and_dots) {
    svg += fmt::format(R"(<path stroke-width="4.5" stroke-linecap="round" d="{}"/>)", dots);
  }
  return svg + "</g>\n";
}

std::string draw_curve(const Plot& plot, const Curve& curve, const Frame& frame) {
  std::string line, dots;
  for (size_t k = 0; k < curve.x.size(); ++k) {
    if (!is_shown(plot, curve, k)) continue;
    const auto point = fmt::format("{:.1f} {:.1f}", frame.x(curve.x[k]), frame.y(curve.y[k]));
    line += (k > 0 && is_shown(plot, curve, k - 1) ? "L" : "M") + point;
    dots += "M" + point + "h0";
  }
  return stroke(curve, line, dots);
}

std::string legend(const Plot& plot) {
  std::string html;
  for (const auto& curve : plot.curves) {
    if (curve.label.empty()) continue;
    html += fmt::format(R"(<span><svg viewBox="0 0 22 10">{}</svg>{}</span>)",
                        stroke(curve, "M0 5H22", "M11 5h0"), escape_html(curve.label));
  }
  return "<div class=\"legend\">" + html + "</div>";
}

}  // namespace

Curve Curve::thinned(int count) const {
  Curve kept{label, {}, {}, colour, stroke};
  const auto first = std::ranges::upper_bound(x, 0.0);
  for (size_t k = first - x.begin(); k < x.size(); ++k) {
    if (kept.x.empty() || x[k] >= kept.x.back() * std::pow(x.back() / *first, 1.0 / count))
      kept.add(x[k], y[k]);
  }
  return kept;
}

std::string figure(const Plot& plot) {
  const Frame frame = frame_for(plot);
  std::string svg = draw_axes(plot, frame) + draw_bands(plot, frame);
  for (const auto& curve : plot.curves) svg += draw_curve(plot, curve, frame);
  const auto title = plot.title.empty() ? plot.y.label : plot.title;
  return fmt::format(R"(<figure class="plot"><figcaption>{}</figcaption>
<svg viewBox="0 0 520 300" role="img" aria-label="{} against {}">{}</svg>{}</figure>
)",
                     escape_html(title), escape_html(plot.y.label), escape_html(plot.x.label), svg,
                     legend(plot));
}

}  // namespace stray::report
