#include "report/extraction/figures.h"

#include <fmt/core.h>

#include <functional>

#include "report/board_view.h"
#include "report/extraction/tables.h"
#include "report/shading.h"

namespace stray::report {

using namespace polygons;

namespace {

/// The limit for all ports together, which keeps a browser responsive.
constexpr size_t most_cells_drawn = 250'000;

Ring ring_of(const std::array<Pair, 3>& cell) {
  return {cell.begin(), cell.end()};
}

class PortPicture {
 public:
  /// The colour scale leaves out the densest cells. The view covers the cells that dissipate 99 %
  /// of the heat.
  PortPicture(const Extraction& extraction, const Fields& fields, size_t port,
              std::vector<PlanView::Mark> vias)
      : extraction_(extraction), fields_(fields), port_(port), vias_(std::move(vias)) {
    top_ = std::max(density_under_hottest(fields_.layers, port, hottest_share), 1e-30);
    const double faintest = density_under_hottest(fields_.layers, port, 0.99);
    Bounds whole;
    for (const LayerCurrents& layer : fields_.layers) {
      for (size_t c = 0; c < layer.cells.size(); ++c) {
        for (const Pair& corner : layer.cells[c]) {
          whole.add(corner);
          if (layer.densities[port][c] >= faintest) shown_.add(corner);
        }
      }
    }
    const double margin = 0.12 * std::ranges::max(shown_.size());
    for (const int k : {0, 1}) {
      shown_.low[k] = std::max(shown_.low[k] - margin, whole.low[k]);
      shown_.high[k] = std::min(shown_.high[k] + margin, whole.high[k]);
    }
  }

  std::string currents(const char* unit) const {
    const auto draw = [&](const PlanView& view, const LayerCurrents& layer) {
      ShadedPaths paths;
      for (size_t c = 0; c < layer.cells.size(); ++c)
        paths.add(layer.densities[port_][c] / top_, visible(view, ring_of(layer.cells[c])));
      return paths.svg("cells");
    };
    return colour_scale(1e-6 * top_, unit) + each_layer(draw);
  }

  std::string outlines() const {
    const double top = top_gradient();
    const auto draw = [&](const PlanView& view, const LayerCurrents& layer) {
      std::string metal;
      for (const auto& cell : layer.cells) metal += visible(view, ring_of(cell));
      ShadedPaths paths;
      for (size_t k = 0; const auto& [from, to] : layer.outline)
        paths.add(layer.shape_gradients[port_][k++] / top, visible(view, {from, to}));
      return R"(<path class="cells" fill="#f0f1f4" stroke="#f0f1f4" d=")" + metal + "\"/>" +
             paths.svg("outline");
    };
    return colour_scale(1e6 * top, "pH less for each mm² added") + each_layer(draw);
  }

 private:
  std::string each_layer(const auto& draw) const {
    const PlanView view(shown_, extraction_.problem.board.has_value());
    std::string figures;
    for (const LayerCurrents& layer : fields_.layers)
      figures += view.figure(
          layer.name,
          view.clipped(draw(view, layer) + parts_on(view, layer)) + view.marks(marks(layer)),
          extraction_.problem.unit);
    return grid(figures);
  }

  std::string parts_on(const PlanView& view, const LayerCurrents& layer) const {
    if (!extraction_.problem.board) return "";
    const pcb::Board& board = *extraction_.problem.board->board;
    return pads_and_parts(
        view, board,
        std::ranges::find(board.layers, layer.name, &pcb::Layer::name) - board.layers.begin());
  }

  std::string visible(const PlanView& view, const Ring& ring) const {
    return shown_.meets(bounds_of(ring)) ? view.path(ring, ring.size() > 2) : "";
  }

  /// The top of the colour scale. The outline above it gives a tenth of the total gain.
  double top_gradient() const {
    std::multimap<double, double, std::greater<>> gains;
    double all = 0, sum = 0;
    for (const LayerCurrents& layer : fields_.layers) {
      for (size_t k = 0; const auto& [from, to] : layer.outline) {
        const double gradient = std::max(layer.shape_gradients[port_][k++], 1e-30);
        all += gains.emplace(gradient, gradient * norm(to - from))->second;
      }
    }
    for (const auto& [gradient, gain] : gains) {
      if ((sum += gain) > 0.1 * all) return gradient;
    }
    return 1;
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

  /// The name of its part says enough of a terminal that is named after its pad.
  bool has_own_name(const Terminal& terminal) const {
    const auto* on = std::get_if<OnPads>(&terminal.faces);
    return !on || std::ranges::none_of(on->pads, [&](int pad) {
      return pcb::terminal_name_for(extraction_.problem.board->board->pads[pad].name()) ==
             terminal.name;
    });
  }

  std::vector<PlanView::Mark> marks(const LayerCurrents& layer) const {
    std::vector<PlanView::Mark> all;
    const auto& terminals = extraction_.problem.terminals;
    const double slack = 0.01 * norm(shown_.size());
    for (size_t k = 0; k < extraction_.circuits.pins.size(); ++k) {
      const Point& place = fields_.terminal_places[k];
      const Pair at{place[0], place[1]};
      if (shown_.meets({at, at}, slack) && has_own_name(terminals[k]) &&
          is_on(terminals[k], place, layer))
        all.push_back({at, terminals[k].name});
    }
    std::ranges::copy_if(vias_, std::back_inserter(all),
                         [&](const PlanView::Mark& via) { return shown_.holds(via.at); });
    return all;
  }

  const Extraction& extraction_;
  const Fields& fields_;
  size_t port_;
  std::vector<PlanView::Mark> vias_;
  double top_ = 0;
  Bounds shown_;
};

PortPicture picture_of(const Extraction& extraction, size_t port) {
  const Fields& fields = *extraction.solution.fields;
  std::vector<PlanView::Mark> vias;
  for (int number = 1; const Share* group : extraction.excited.conducting[port]
                                                ? via_groups(fields, port)
                                                : std::vector<const Share*>{}) {
    for (const Pair& via : group->vias)
      vias.push_back({via, &via == group->vias.data() ? fmt::format("V{}", number) : "", "via"});
    ++number;
  }
  return {extraction, fields, port, std::move(vias)};
}

/// A collapsible picture for each port for which `draw` gives one, followed by the note.
std::string by_port(const Extraction& extraction, const std::string& note,
                    const std::function<std::string(size_t port)>& draw) {
  const auto& fields = extraction.solution.fields;
  if (!fields || fields->layers.empty()) return "";
  size_t cells = 0;
  for (const LayerCurrents& layer : fields->layers) cells += layer.cells.size();
  const size_t count = std::min({fields->excitations.size(), most_ports_shown,
                                 std::max<size_t>(most_cells_drawn / cells, 1)});
  std::string html;
  for (size_t port = 0; port < count; ++port) {
    if (const std::string picture = draw(port); !picture.empty())
      html += fmt::format("<details{}><summary>{}</summary>\n{}</details>\n",
                          html.empty() ? " open" : "", escape_html(port_title(extraction, port)),
                          picture);
  }
  return html.empty() ? "" : html + paragraph(note, "note");
}

}  // namespace

double density_under_hottest(std::span<const LayerCurrents> layers, size_t port, double share) {
  std::vector<Pair> heats;
  double all = 0, sum = 0, found = 0;
  for (const LayerCurrents& layer : layers) {
    for (size_t c = 0; const double density : layer.densities[port]) {
      heats.push_back({density, density * density * std::abs(area(ring_of(layer.cells[c++])))});
      all += heats.back()[1];
    }
  }
  std::ranges::sort(heats, std::greater{});
  for (size_t k = 0; k < heats.size() && sum <= share * all; sum += heats[k++][1])
    found = heats[k][0];
  return found;
}

std::string outline_view(const Extraction& extraction) {
  if (!extraction.solution.sensitivities) return "";
  const char* note =
      "The colour shows how far the port's L falls for each mm² of copper added along an outline, "
      "seen from above. Widen the copper where its outline is dark. The values apply to steps that "
      "are small compared with the gaps nearby.";
  return by_port(extraction, note, [&](size_t port) {
    return extraction.excited.conducting[port] ? picture_of(extraction, port).outlines() : "";
  });
}

std::string layer_view(const Extraction& extraction) {
  std::string note =
      "The colour shows the current density" + at_lumped(extraction.problem) +
      ", averaged through each layer and seen from above, with the other ports open. A share of R "
      "is the heat in that metal. A share of L is the flux that its current links, which is "
      "negative where it cancels more flux than it creates. To lower L, widen or shorten the metal "
      "with the largest share, or bring its return closer.";
  if (has_ideal_shorts(extraction.problem))
    note +=
        " An ideal short has no magnetic field, so the return current under it is not cancelled, "
        "and the return's share of L comes out too high. Include the packages to see the shares of "
        "the closed loop.";
  return by_port(extraction, note, [&](size_t port) {
    return grid(as_html(shares_by_net_table(extraction, port)) +
                as_html(shares_by_layer_table(extraction, port))) +
           picture_of(extraction, port).currents("A/mm² for 1 A");
  });
}

std::string dc_view(const Extraction& extraction, const DcFields& dc, size_t marked_vias) {
  std::vector<PlanView::Mark> vias;
  for (size_t k = 0; k < std::min(marked_vias, dc.vias.size()); ++k)
    vias.push_back({dc.vias[k].at, fmt::format("V{}", k + 1), "via"});
  return PortPicture(extraction, dc.fields, 0, std::move(vias)).currents("A/mm²");
}

}  // namespace stray::report
