#include "report/extraction/tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace stray::report {
namespace {

/// Contributions below this share of both L and R are summed in one last row.
constexpr double least_share = 0.01;

struct Contribution {
  std::string name;
  double l = 0, r = 0;

  void add(double more_l, double more_r) { l += more_l, r += more_r; }
};

Contribution total_of(const Fields& fields, size_t port) {
  Contribution total;
  for (const Share& share : fields.shares) total.add(share.l[port], share.r[port]);
  return total;
}

bool is_significant(const Contribution& one, const Contribution& total) {
  return std::abs(one.l) > least_share * total.l || one.r > least_share * total.r;
}

const Fields* fields_with_shares(const Extraction& extraction, size_t port) {
  const auto& fields = extraction.solution.fields;
  return fields && !fields->shares.empty() && port < fields->excitations.size() &&
                 extraction.excited.conducting[port]
             ? &*fields
             : nullptr;
}

Table shares_table(std::string caption, const char* heading, std::vector<Contribution> all,
                   const Contribution& total) {
  std::ranges::stable_sort(all, std::greater{}, &Contribution::l);
  Table table{std::move(caption), {heading, "L", "Share", "R", "Share"}};
  const auto add = [&](const Contribution& one) {
    table.rows.push_back({words(one.name), quantity(one.l, "H"), share_cell(one.l, total.l),
                          quantity(one.r, "Ω"), share_cell(one.r, total.r)});
  };
  Contribution rest{"all other metal"};
  for (const Contribution& one : all) {
    if (is_significant(one, total)) {
      add(one);
    } else {
      rest.add(one.l, one.r);
    }
  }
  if (table.rows.size() < all.size()) add(rest);
  return table;
}

}  // namespace

Cell share_cell(double value, double whole) {
  if (whole <= 0) return "–";
  const double share = value / whole;
  return shaded(fmt::format("{:.0f} %", std::round(100 * share) + 0.0),
                (share > 0.05) + (share > 0.15) + (share > 0.3) + (share > 0.5));
}

Table stackup_table(const pcb::Board& board) {
  Table table{board.has_stackup ? "Stack-up" : "Stack-up (assumed)",
              {"Layer", "Thickness", "z, mm", "εr", "tan δ", "Given at"}};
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

bool has_ideal_shorts(const Problem& problem) {
  return problem.connections.size() > problem.bridges.size() ||
         std::ranges::any_of(problem.assembly.parts, &CircuitPart::is_ideal);
}

bool has_packages(const Problem& problem) {
  return std::ranges::any_of(problem.assembly.packages,
                             [](const Package& package) { return package.spread > 0; });
}

std::string what_is_left_out(const Problem& problem) {
  std::string text = "These figures are for the board's copper";
  if (has_packages(problem)) {
    text += " with its parts, whose packages are drawn from their footprints.";
    if (has_ideal_shorts(problem)) text += " Some parts are ideal shorts, without a package.";
  } else if (has_ideal_shorts(problem)) {
    text +=
        ", with ideal shorts in place of the parts: the packages are left out. Leads add "
        "inductance to the assembled loop, while a low part close above a plane can reduce it. Use "
        "`--loop` without `--bare`, or `loops` in a model, to include the packages.";
  } else if (!problem.assembly.packages.empty()) {
    text +=
        " and a strap in place of each bridged part. The part at the port is left out, so add its "
        "inductance. The straps are not in the netlists.";
  } else {
    text += ", without its parts.";
  }
  if (problem.board->keeps_neighbours) {
    text += " Other nets are included as floating conductors where they affect the result.";
  } else if (!problem.board->has_all_nets) {
    text += " Only the nets named by `nets` or `--nets` are included.";
  }
  return text;
}

std::vector<const Share*> via_groups(const Fields& fields, size_t port) {
  const Contribution total = total_of(fields, port);
  std::vector<const Share*> groups;
  for (const Share& share : fields.shares) {
    if (!share.vias.empty() && is_significant({"", share.l[port], share.r[port]}, total))
      groups.push_back(&share);
  }
  std::ranges::stable_sort(groups, std::greater{},
                           [&](const Share* share) { return share->l[port]; });
  return groups;
}

Table shares_by_net_table(const Extraction& extraction, size_t port) {
  const Fields* fields = fields_with_shares(extraction, port);
  if (!fields) return {};
  std::map<std::string, Contribution> sums;
  for (const Share& share : fields->shares) sums[share.part].add(share.l[port], share.r[port]);
  std::vector<Contribution> all;
  for (const auto& [name, sum] : sums) all.push_back({name, sum.l, sum.r});
  return shares_table(
      "Contributions to " + extraction.excited.ports[port].name + at_lumped(extraction.problem),
      extraction.problem.board ? "Net" : "Body", all, total_of(*fields, port));
}

Table shares_by_layer_table(const Extraction& extraction, size_t port) {
  const Fields* fields = fields_with_shares(extraction, port);
  if (!fields) return {};
  const std::vector<const Share*> groups = via_groups(*fields, port);
  const double unit = extraction.problem.unit;
  std::vector<Contribution> all;
  for (const Share& share : fields->shares) {
    std::string name = share.layer.empty() ? share.part : share.part + " on " + share.layer;
    if (const auto group = std::ranges::find(groups, &share); group != groups.end())
      name = fmt::format("V{}: {} via{} of {} at ({:.1f}, {:.1f})", group - groups.begin() + 1,
                         share.vias.size(), share.vias.size() == 1 ? "" : "s", share.part,
                         share.vias[0][0] / unit, share.vias[0][1] / unit);
    all.push_back({name, share.l[port], share.r[port]});
  }
  return shares_table("By layer and by group of vias", "Metal", all, total_of(*fields, port));
}

}  // namespace stray::report
