#include <fmt/format.h>

#include "input/parts/mounted_part.h"
#include "stray/text.h"

namespace stray {
namespace {

using namespace polygons;

/// Chosen: the spread of a package whose leads are given, and of one whose height or ESL is.
constexpr double spread_with_leads = 0.2, spread_with_height = 0.1;
/// Chosen: the widest bond wire or lead of a surface-mounted gate.
constexpr double widest_gate_lead = 0.3e-3;

class PackageDrawer {
 public:
  PackageDrawer(int number, MountedPart& part, Problem& problem)
      : number_(number),
        part_(part),
        problem_(problem),
        assembly_(problem.assembly),
        board_(*problem.board->board) {}

  /// A part with two ends: one lead from the first pad, which lands on the second.
  void add_arch(PartPath& path, const PathPins& ends) {
    const auto span = span_of(ends.pins[0], ends.pins[1]);
    if (!span) return;
    pcb::ArchShape shape = shape_over(*span);
    shape.is_one_piece = true;
    const std::array leads = pcb::arch_over(*span, shape);
    note_drawn(leads);
    path.from = add_lead(leads[0], path.pins[0]);
    if (package().spread == 0 || !pcb::is_short(*span, 1))
      path.to = add_lead(leads[1], path.pins[1]);
  }

  /// All leads of a transistor meet at its die, so its paths share that of the source.
  void add_transistor_path(PartPath& path, const PathPins& ends) {
    const pcb::Pinout& pinout = part_.pinout;
    const auto span = span_of(pinout.pins[pinout.source], pinout.pins[pinout.drain]);
    if (!span) return;
    const pcb::ArchShape shape = shape_over(*span);
    const std::array arch = pcb::arch_over(*span, shape);
    note_drawn(arch);
    const auto end_of = [&](int side) {
      const int pin = ends.numbers[side];
      if (ends_.contains(pin)) return ends_[pin];
      const bool is_power = pin == pinout.source || pin == pinout.drain;
      return ends_[pin] =
                 add_lead(is_power ? arch[pin == pinout.drain] : control_lead(pin, arch[0], shape),
                          path.pins[side]);
    };
    path.from = end_of(0), path.to = end_of(1);
  }

  /// A Kelvin lead ends on the source.
  void join_kelvin_source(const std::vector<PathPins>& pins) {
    std::map<int, int> terminals;
    for (size_t k = 0; k < pins.size(); ++k) {
      if (assembly_.paths[k].part != number_) continue;
      terminals[pins[k].numbers[0]] = assembly_.paths[k].from;
      terminals[pins[k].numbers[1]] = assembly_.paths[k].to;
    }
    if (terminals.contains(part_.pinout.kelvin) && terminals.contains(part_.pinout.source))
      assembly_.joints.emplace_back(terminals[part_.pinout.kelvin], terminals[part_.pinout.source]);
  }

  void state(Assumptions& assumptions) const {
    if (package_ < 0 || part_.find("height")) return;
    const Package& drawn = assembly_.packages[package_];
    const std::string& name = assembly_.parts[number_].name;
    if (part_.family->is_fallback()) {
      const std::string& footprint = board_.parts[assembly_.parts[number_].on_board].footprint;
      assumptions.add(name,
                      fmt::format("the footprint {} is not known, so a strap {:.2g} mm high stands "
                                  "for the package",
                                  quote(footprint), 1e3 * drawn.height),
                      "package");
    } else if (drawn.lead_length && !part_.find("lead_length")) {
      assumptions.add(name,
                      fmt::format("a typical package of the family {}, with its body {:.2g} mm "
                                  "above the board",
                                  drawn.family, 1e3 * *drawn.lead_length),
                      "lead_length");
    } else {
      assumptions.add(name,
                      fmt::format("a typical package of the family {}, in which the current runs "
                                  "up to {:.2g} mm above the pads",
                                  drawn.family, 1e3 * drawn.height),
                      "height");
    }
  }

 private:
  Package& package() { return assembly_.packages[package_]; }

  /// None if the pads have one centre, since the current then has no way to go.
  std::optional<pcb::Span> span_of(const pcb::Pin& from, const pcb::Pin& to) const {
    constexpr double least_pitch = 0.2e-3;
    auto span = pcb::Span::of(board_, from.pads, to.pads);
    if (!span)
      part_.mention.refuse(
          "its pads are not on the same side of the board, so no package can be drawn. Give it "
          "`package: none` under `parts`, or use --bare.");
    return span->pitch() < least_pitch ? std::nullopt : span;
  }

  pcb::ArchShape shape_over(const pcb::Span& span) {
    const auto length = [&](const char* key) -> std::optional<double> {
      const auto entry = part_.find(key);
      if (entry && !(entry->length() >= 0 && entry->length() <= 0.1))
        entry->refuse("this is out of range. Give 0 to 100 mm, and check `units`.");
      return entry ? std::optional(entry->length()) : std::nullopt;
    };
    auto [shape, inward, spread, lead_length] = part_.family->drawing(span, length("lead_length"));
    if (length("lead_length") && !lead_length)
      part_.find("lead_length")
          ->refuse("the package " + quote(part_.family->name()) +
                   " has no leads to trim. Give its `height`, or another `package`.");
    if (length("lead_length")) spread = std::min(spread, spread_with_leads);
    if (part_.find("esl") || part_.find("file")) spread = std::min(spread, spread_with_leads);
    if (const auto height = length("height"))
      shape.height = *height + shape.thickness / 2, spread = std::min(spread, spread_with_height);
    shape.height = std::max(shape.height, 0.51 * shape.thickness);
    if (part_.pinout.kind == pcb::PartKind::integrated)
      shape.inward = inward * (middle_of_pads() - 0.5 * (span.feet[0] + span.feet[1]));
    if (package_ < 0) {
      package_ = static_cast<int>(assembly_.packages.size());
      const std::string& family = part_.family->name();
      assembly_.packages.push_back({fmt::format("{} ({})", assembly_.parts[number_].name, family),
                                    family, number_, shape.height, spread, lead_length});
    }
    return shape;
  }

  Pair middle_of_pads() const {
    Bounds bounds;
    for (const pcb::Pad& pad : board_.pads) {
      if (pad.part == assembly_.parts[number_].on_board) bounds.add(pad.at);
    }
    return 0.5 * (bounds.low + bounds.high);
  }

  /// It passes above the source's lead, and the gate's passes above that of a Kelvin source.
  Lead control_lead(int pin, const Lead& source, pcb::ArchShape shape) const {
    const pcb::Pinout& pinout = part_.pinout;
    const auto span = pcb::Span::of(board_, pinout.pins[pin].pads, pinout.pins[pinout.drain].pads);
    if (!span) part_.mention.refuse("its gate is not on the side of its other pads. Use --bare.");
    const double layers = pin == pinout.gate && pinout.kelvin >= 0 ? 2 : 1;
    shape.height += 1.1 * layers * shape.thickness;
    shape.width = std::min(shape.width, span->has_holes ? shape.width : widest_gate_lead);
    return pcb::lead_to(*span, {source.path.back()[0], source.path.back()[1]}, shape);
  }

  void note_drawn(const std::array<Lead, 2>& leads) {
    CircuitPart& own = assembly_.parts[number_];
    own.package_resistance = pcb::resistance_of(leads, problem_.board->copper.conductivity);
    own.package_inductance = pcb::inductance_over_plane(leads);
  }

  /// Returns the terminal at its end.
  int add_lead(Lead lead, int pin) {
    lead.package = package_, lead.end = static_cast<int>(problem_.terminals.size());
    Terminal end = problem_.terminals[pin];
    end.name += " inside " + assembly_.parts[number_].name, end.is_pin = false;
    problem_.terminals.push_back(std::move(end));
    return assembly_.leads.emplace_back(std::move(lead)).end;
  }

  int number_, package_ = -1;
  MountedPart& part_;
  Problem& problem_;
  Assembly& assembly_;
  const pcb::Board& board_;
  std::map<int, int> ends_;  ///< by pin
};

}  // namespace

void draw_package(int number, const std::vector<PathPins>& pins, MountedPart& part,
                  Assumptions& assumptions, Problem& problem) {
  PackageDrawer drawer(number, part, problem);
  for (size_t k = 0; part.family != nullptr && k < pins.size(); ++k) {
    PartPath& path = problem.assembly.paths[k];
    if (path.part != number) continue;
    part.pinout.drain >= 0 && part.family->name() != "strap"
        ? drawer.add_transistor_path(path, pins[k])
        : drawer.add_arch(path, pins[k]);
  }
  drawer.join_kelvin_source(pins);
  drawer.state(assumptions);
}

}  // namespace stray
