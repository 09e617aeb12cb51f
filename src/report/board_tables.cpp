#include "report/board_tables.h"
#include "problem/pcb/board.h"

#include <fmt/core.h>

#include <map>

namespace stray::report {
namespace {

/// What holds less of both L and R goes into one last row.
constexpr double least_share = 0.01;

struct Holding {
  std::string name;
  double l = 0, r = 0;
};

Holding total_of(const Fields& fields, size_t port) {
  Holding total;
  for (const Share& share : fields.shares) total.l += share.l[port], total.r += share.r[port];
  return total;
}

bool counts(const Holding& part, const Holding& total) {
  return std::abs(part.l) > least_share * total.l || part.r > least_share * total.r;
}

const Fields* fields_with_shares(const Extraction& extraction, size_t port) {
  const auto& fields = extraction.solution.fields;
  return fields && !fields->shares.empty() && port < fields->excitations.size() &&
                 extraction.wiring.conducting[port]
             ? &*fields
             : nullptr;
}

Table holdings_table(std::string caption, const char* heading, std::vector<Holding> parts,
                     const Holding& total) {
  std::ranges::stable_sort(parts, std::greater{}, &Holding::l);
  Table table{std::move(caption), {heading, "L", "share", "R", "share"}};
  const auto share = [](double part, double whole) {
    if (whole <= 0) return Cell("–");
    const int heat =
        (part > 0.05 * whole) + (part > 0.15 * whole) + (part > 0.3 * whole) + (part > 0.5 * whole);
    return Cell(fmt::format("{:.0f} %", std::round(100 * part / whole) + 0.0),
                heat == 0 ? "" : fmt::format("heat{}", heat));
  };
  const auto add = [&](const Holding& part) {
    table.rows.push_back({words(part.name), quantity(part.l, "H"), share(part.l, total.l),
                          quantity(part.r, "Ω"), share(part.r, total.r)});
  };
  Holding rest{"all else"};
  for (const Holding& part : parts) {
    if (counts(part, total)) {
      add(part);
    } else {
      rest.l += part.l, rest.r += part.r;
    }
  }
  if (table.rows.size() < parts.size()) add(rest);
  return table;
}

}  // namespace

Table stackup_table(const pcb::Board& board) {
  Table table{board.has_stackup ? "Stack-up" : "Stack-up (assumed)",
              {"Layer", "Thickness", "z, mm", "εr", "tan δ", "at"}};
  const auto add_dielectric = [&](const pcb::Dielectric& sheet) {
    if (sheet.thickness == 0) return;
    table.rows.push_back({sheet.name, quantity(sheet.thickness, "m"), "",
                          fmt::format("{:.3g}", sheet.material.permittivity),
                          fmt::format("{:.3g}", sheet.material.loss_tangent),
                          quantity(sheet.material.measured_at, "Hz")});
  };
  add_dielectric(board.masks[0]);
  for (size_t k = 0; k < board.layers.size(); ++k) {
    const pcb::Layer& layer = board.layers[k];
    table.rows.push_back({layer.name, quantity(layer.thickness, "m"),
                          fmt::format("{:.4g}", 1e3 * layer.z), "", "", ""});
    add_dielectric(k < board.dielectrics.size() ? board.dielectrics[k] : board.masks[1]);
  }
  return table;
}

std::string what_is_left_out(const Problem& problem) {
  if (!problem.board) return "";
  std::string text;
  // Each bridge adds a connection of its own.
  if (problem.connections.size() > problem.bridges.size()) {
    text =
        "These figures are of the board's copper alone: the parts and their packages are left out. "
        "Each is an ideal short, so the assembled loop differs: leads add inductance, and a low "
        "part close over a plane can lower it. `--height` or `bridges` lays a strap over a part "
        "in place of the short.";
  } else if (!problem.bridges.empty()) {
    text =
        "These figures are of the board's copper and of a strap over each bridged part. The part "
        "at the port is left out, and adds its own inductance. In the netlists the straps are "
        "open.";
  } else {
    text = "These figures are of the board's copper, without the parts on it.";
  }
  if (problem.board->keeps_neighbours) {
    text += " Other nets are kept where they affect the result, as floating conductors.";
  } else if (!problem.board->has_all_nets) {
    text += " The copper of nets that `nets` or `--nets` does not name is left out.";
  }
  return text;
}

std::vector<const Share*> via_groups(const Fields& fields, size_t port) {
  const Holding total = total_of(fields, port);
  std::vector<const Share*> groups;
  for (const Share& share : fields.shares) {
    if (!share.vias.empty() && counts({"", share.l[port], share.r[port]}, total))
      groups.push_back(&share);
  }
  std::ranges::stable_sort(groups, std::greater{},
                           [&](const Share* share) { return share->l[port]; });
  return groups;
}

Table parts_table(const Extraction& extraction, size_t port) {
  const Fields* fields = fields_with_shares(extraction, port);
  if (!fields) return {};
  std::map<std::string, Holding> sums;
  for (const Share& share : fields->shares) {
    Holding& sum = sums.try_emplace(share.part, Holding{share.part}).first->second;
    sum.l += share.l[port], sum.r += share.r[port];
  }
  std::vector<Holding> parts;
  for (const auto& entry : sums) parts.push_back(entry.second);
  return holdings_table(fmt::format("What holds {} at {}", extraction.wiring.ports[port].name,
                                    quantity(fields->frequency, "Hz")),
                        extraction.problem.board ? "Net" : "Body", parts, total_of(*fields, port));
}

Table places_table(const Extraction& extraction, size_t port) {
  const Fields* fields = fields_with_shares(extraction, port);
  if (!fields) return {};
  const std::vector<const Share*> groups = via_groups(*fields, port);
  const double unit = extraction.problem.unit;
  std::vector<Holding> parts;
  for (const Share& share : fields->shares) {
    std::string name = share.layer.empty() ? share.part : share.part + " on " + share.layer;
    if (const auto group = std::ranges::find(groups, &share); group != groups.end())
      name = fmt::format("V{}: {} via{} of {} at ({:.1f}, {:.1f})", group - groups.begin() + 1,
                         share.vias.size(), share.vias.size() == 1 ? "" : "s", share.part,
                         share.vias[0][0] / unit, share.vias[0][1] / unit);
    parts.push_back({name, share.l[port], share.r[port]});
  }
  return holdings_table("By layer, and by group of vias", "Metal", parts, total_of(*fields, port));
}

}  // namespace stray::report
