#include "report/layer_view.h"

#include <fmt/core.h>

#include <map>

#include "problem/pcb/board.h"
#include "report/board_tables.h"
#include "report/finding_tables.h"
#include "report/plan_view.h"

namespace stray::report {

using namespace polygons;

namespace {

constexpr int shades = 24;
constexpr double decades_shown = 2.5;

/// Of all ports together, so that a browser stays quick.
constexpr size_t most_cells_drawn = 250'000;

/// From pale for no current, through yellow and red, to nearly black.
std::string shade_colour(int shade) {
  constexpr std::array<std::array<double, 3>, 6> stops{{{228, 230, 234},
                                                        {252, 238, 160},
                                                        {250, 180, 60},
                                                        {228, 90, 45},
                                                        {150, 30, 90},
                                                        {40, 10, 70}}};
  const double x = (stops.size() - 1.0) * shade / (shades - 1);
  const size_t k = std::min(static_cast<size_t>(x), stops.size() - 2);
  const auto channel = [&](int j) {
    return std::lround(std::lerp(stops[k][j], stops[k + 1][j], x - static_cast<double>(k)));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0), channel(1), channel(2));
}

int shade_of(double share_of_top) {
  const double level = 1 + std::log10(std::max(share_of_top, 1e-9)) / decades_shown;
  return std::clamp(static_cast<int>(level * shades), 0, shades - 1);
}

std::string colour_scale(double top, const char* unit) {
  std::string ramp;
  for (int shade = 0; shade < shades; ++shade) ramp += "," + shade_colour(shade);
  return fmt::format(
      "<div class=\"scale\">{:.2g}<span style=\"background: linear-gradient(to "
      "right{})\"></span>{:.3g} {}</div>",
      top * std::pow(10, -decades_shown), ramp, top, unit);
}

Ring ring_of(const std::array<Pair, 3>& cell) {
  return {cell.begin(), cell.end()};
}

class PortPicture {
 public:
  /// The scale ends below the few densest cells, and the view holds nearly all of the current.
  PortPicture(const Extraction& extraction, size_t port)
      : extraction_(extraction), fields_(*extraction.solution.fields), port_(port) {
    std::multimap<double, Ring, std::greater<>> by_density;
    Bounds whole;
    double all = 0, sum = 0;
    for (const LayerCurrents& layer : fields_.layers) {
      for (size_t c = 0; c < layer.cells.size(); ++c) {
        const auto& [density, ring] =
            *by_density.emplace(layer.densities[port][c], ring_of(layer.cells[c]));
        all += density * density * area(ring);
        for (const Pair& corner : ring) whole.add(corner);
      }
    }
    for (const auto& [density, ring] : by_density) {
      if (sum <= 0.05 * all) top_ = std::max(density, 1e-30);
      if (sum > 0.99 * all) break;
      sum += density * density * area(ring);
      for (const Pair& corner : ring) shown_.add(corner);
    }
    const double margin = 0.12 * std::ranges::max(shown_.size());
    for (const int k : {0, 1}) {
      shown_.low[k] = std::max(shown_.low[k] - margin, whole.low[k]);
      shown_.high[k] = std::min(shown_.high[k] + margin, whole.high[k]);
    }
  }

  std::string html() const {
    const PlanView view(shown_, extraction_.problem.board.has_value());
    std::string figures;
    for (const LayerCurrents& layer : fields_.layers)
      figures += view.figure(layer.name, view.clipped(cells(view, layer)) + marks(view, layer),
                             extraction_.problem.unit);
    return grid(as_html(parts_table(extraction_, port_)) +
                as_html(places_table(extraction_, port_))) +
           colour_scale(1e-6 * top_, "A/mm² for 1 A") + grid(figures);
  }

  std::string outlines_html() const {
    const PlanView view(shown_, extraction_.problem.board.has_value());
    const double top = high_drop();
    std::string figures;
    for (const LayerCurrents& layer : fields_.layers)
      figures +=
          view.figure(layer.name, view.clipped(outlines(view, layer, top)) + marks(view, layer),
                      extraction_.problem.unit);
    return colour_scale(1e6 * top, "pH less for each mm² more") + grid(figures);
  }

 private:
  /// The pieces above it hold a tenth of all that there is to gain.
  double high_drop() const {
    std::multimap<double, double, std::greater<>> gains;
    double all = 0, sum = 0;
    for (const LayerCurrents& layer : fields_.layers) {
      for (size_t k = 0; const auto& [from, to] : layer.outline) {
        const double drop = std::max(layer.shape_gradients[port_][k++], 1e-30);
        all += gains.emplace(drop, drop * norm(to - from))->second;
      }
    }
    for (const auto& [drop, gain] : gains) {
      if ((sum += gain) > 0.1 * all) return drop;
    }
    return 1;
  }

  std::string outlines(const PlanView& view, const LayerCurrents& layer, double top) const {
    std::string metal;
    for (const auto& cell : layer.cells) {
      if (shown_.meets(bounds_of(ring_of(cell)))) metal += view.path(ring_of(cell));
    }
    std::string html =
        R"(<path class="cells" fill="#f0f1f4" stroke="#f0f1f4" d=")" + metal + "\"/>";
    std::array<std::string, shades> paths;
    for (size_t k = 0; const auto& [from, to] : layer.outline) {
      const int shade = shade_of(layer.shape_gradients[port_][k++] / top);
      if (shown_.meets(bounds_of({from, to}))) paths[shade] += view.path({from, to}, false);
    }
    for (int shade = 0; shade < shades; ++shade) {
      if (!paths[shade].empty())
        html += fmt::format(R"(<path class="outline" stroke="{}" d="{}"/>)", shade_colour(shade),
                            paths[shade]);
    }
    return html;
  }

  std::string cells(const PlanView& view, const LayerCurrents& layer) const {
    std::array<std::string, shades> paths;
    for (size_t c = 0; c < layer.cells.size(); ++c) {
      const Ring ring = ring_of(layer.cells[c]);
      if (shown_.meets(bounds_of(ring)))
        paths[shade_of(layer.densities[port_][c] / top_)] += view.path(ring);
    }
    std::string html;
    for (int shade = 0; shade < shades; ++shade) {
      if (!paths[shade].empty())
        html += fmt::format(R"(<path class="cells" fill="{0}" stroke="{0}" d="{1}"/>)",
                            shade_colour(shade), paths[shade]);
    }
    return html;
  }

  /// A terminal is marked on the layers of its pads, or else on the nearest.
  bool is_on(const Terminal& terminal, const Point& place, const LayerCurrents& layer) const {
    if (const auto* on = std::get_if<OnPads>(&terminal.faces)) {
      const pcb::Board& board = *extraction_.problem.board->board;
      return std::ranges::any_of(board.pads[on->pads[0]].layers(),
                                 [&](int k) { return board.layers[k].name == layer.name; });
    }
    return &layer == &*std::ranges::min_element(fields_.layers, {}, [&](const LayerCurrents& one) {
      return std::abs(one.z - place[2]);
    });
  }

  std::string marks(const PlanView& view, const LayerCurrents& layer) const {
    std::string html;
    const auto& terminals = extraction_.problem.terminals;
    const double slack = 0.01 * norm(shown_.size());
    for (size_t k = 0; k < extraction_.circuits.pins.size(); ++k) {
      const Point& place = fields_.terminal_places[k];
      const Pair at{place[0], place[1]};
      if (shown_.meets({at, at}, slack) && is_on(terminals[k], place, layer))
        html += view.label(at, terminals[k].name);
    }
    if (!extraction_.wiring.conducting[port_]) return html;
    for (int number = 1; const Share* group : via_groups(fields_, port_)) {
      for (const Pair& via : group->vias) {
        if (shown_.holds(via))
          html +=
              view.label(via, &via == group->vias.data() ? fmt::format("V{}", number) : "", "via");
      }
      ++number;
    }
    return html;
  }

  const Extraction& extraction_;
  const Fields& fields_;
  size_t port_;
  double top_ = 0;
  Bounds shown_;
};

/// A folding picture for each port that `draw` has one for.
std::string by_port(const Extraction& extraction,
                    const std::function<std::string(size_t port)>& draw) {
  constexpr size_t most_ports = 6;
  const auto& fields = extraction.solution.fields;
  if (!fields || fields->layers.empty()) return "";
  size_t cells = 0;
  for (const LayerCurrents& layer : fields->layers) cells += layer.cells.size();
  const size_t count = std::min(
      {fields->excitations.size(), most_ports, std::max<size_t>(most_cells_drawn / cells, 1)});
  std::string html;
  for (size_t port = 0; port < count; ++port) {
    if (const std::string picture = draw(port); !picture.empty())
      html += fmt::format(
          "<details{}><summary>{}</summary>\n{}</details>\n", html.empty() ? " open" : "",
          escape_html(extraction.wiring.ports[port].name + ": " + port_ends(extraction, port)),
          picture);
  }
  return html;
}

}  // namespace

std::string outline_view(const Extraction& extraction) {
  if (!extraction.solution.sensitivities) return "";
  const std::string html = by_port(extraction, [&](size_t port) {
    return extraction.wiring.conducting[port] ? PortPicture(extraction, port).outlines_html() : "";
  });
  if (html.empty()) return "";
  return html + paragraph(
                    "How far the port's L falls for each mm² of copper that is added along an "
                    "outline, seen from above. Widen the copper where its outline is dark. The "
                    "values hold for a step that is small against the gaps nearby.",
                    "note");
}

std::string layer_view(const Extraction& extraction) {
  const auto& fields = extraction.solution.fields;
  const std::string html =
      by_port(extraction, [&](size_t port) { return PortPicture(extraction, port).html(); });
  if (html.empty()) return "";
  const char* of_shorts =
      extraction.problem.connections.empty()
          ? ""
          : " An ideal short carries the current along no path, so the return below it is not "
            "cancelled there, and holds that "
            "stretch's L. With the parts bridged, the shares are those of the closed loop.";
  return html +
         paragraph(
             fmt::format("The current density over each layer's thickness at {}, seen from above, "
                         "with the other ports open. Metal's share of "
                         "R is its heat, and its share of L is the flux that its current links. "
                         "Widen or shorten what holds the most, or bring "
                         "its return nearer. A share below zero cancels more flux than it makes.{}",
                         quantity(fields->frequency, "Hz"), of_shorts),
             "note");
}

}  // namespace stray::report
