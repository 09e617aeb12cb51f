#include "report/extraction/loop_tables.h"

#include <fmt/format.h>

#include <algorithm>

#include "report/extraction/tables.h"
#include "stray/text.h"

namespace stray::report {
namespace {

const NamedValue* named(const std::vector<NamedValue>& values, const std::string& name) {
  const auto found = std::ranges::find(values, name, &NamedValue::name);
  return found == values.end() ? nullptr : &*found;
}

Json loop_json(const LoopResult& loop, double frequency) {
  Json parts = Json::array(), changes = Json::array();
  for (const NamedValue& part : loop.currents) parts.push_back(part.name);
  for (const auto& [text, gain] : loop.changes) changes.push_back({{"text", text}, {"gain", gain}});
  return {{"parts", parts},
          {"frequency", frequency},
          {"l", loop.l},
          {"r", loop.r},
          {"l_range", loop.l_range},
          {"ring_frequency", loop.ring_frequency.value_or(NAN)},
          {"currents", object_of(loop.currents)},
          {"mutual", object_of(loop.mutual)},
          {"shares", object_of(loop.shares)},
          {"changes", changes}};
}

Json packages_json(const Assembly& assembly) {
  Json json = Json::object();
  for (const Lead& lead : assembly.leads) {
    const Package& package = assembly.packages[lead.package];
    if (package.part < 0 || lead.path.empty()) continue;
    Json& own = json[assembly.parts[package.part].name];
    own["family"] = package.family, own["height"] = package.height;
    own["leads"].push_back(
        {{"path", lead.path}, {"width", lead.section[0]}, {"thickness", lead.section[1]}});
  }
  return json;
}

}  // namespace

Json object_of(const std::vector<NamedValue>& values) {
  Json json = Json::object();
  for (const auto& [name, value] : values) json[name] = value;
  return json;
}

std::string rounded(double value, const std::string& unit, int digits) {
  if (!std::isfinite(value)) return quantity(value, unit);
  return quantity(std::stod(fmt::format("{:.{}e}", value, digits - 1)), unit);
}

const LoopResult* leading_loop(const Extraction& extraction) {
  const std::vector<LoopResult>& loops = extraction.loops.loops;
  if (loops.empty()) return nullptr;
  return &*std::ranges::max_element(
      loops, {}, [](const LoopResult& loop) { return loop.is_gate_loop ? 0 : loop.l; });
}

std::string range_text(const LoopResult& loop) {
  return rounded(loop.l_range[0], "H") + " to " + rounded(loop.l_range[1], "H");
}

Table assembled_loops_table(const Extraction& extraction) {
  const bool is_bare = extraction.problem.board && !has_packages(extraction.problem);
  Table table{(is_bare ? "Loops without their packages," : "Loops as assembled,") +
                  at_lumped(extraction.problem),
              {"Loop", "L", "Range", "R", "Ringing", "Parts"}};
  for (const LoopResult& loop : extraction.loops.loops)
    table.rows.push_back(
        {loop.name, rounded(loop.l, "H"), range_text(loop), rounded(loop.r, "Ω"),
         loop.ring_frequency ? Cell(rounded(*loop.ring_frequency, "Hz")) : Cell("–", "muted"),
         words(listed(loop.groups))});
  table.note =
      "The range covers what is not known of the packages and the stack-up. A loop rings with the "
      "output capacitance of its last switch, if `coss` gives that.";
  return table;
}

Table division_table(const LoopResult& loop) {
  Table table{"Shares of the loop " + quote(loop.name), {"Metal or part", "L", "Share", "Current"}};
  const auto add = [&](const std::string& name) {
    const NamedValue *share = named(loop.shares, name), *current = named(loop.currents, name);
    table.rows.push_back({name, share ? rounded(share->value, "H") : "–",
                          share ? share_cell(share->value, loop.l) : "–",
                          current ? fmt::format("{:.0f} %", 100 * current->value) : ""});
  };
  for (const NamedValue& share : loop.shares) {
    if (named(loop.currents, share.name) == nullptr) add(share.name);
  }
  for (const NamedValue& current : loop.currents) add(current.name);
  table.note =
      "A share of L is the flux that the current in that metal links. The copper's is negative "
      "where its return current cancels more flux than it creates.";
  return table;
}

Table changes_table(const LoopResult& loop) {
  Table table{"What would lower the L of " + quote(loop.name), {"Change", "Gain", "Share"}};
  for (const auto& [text, gain] : loop.changes)
    table.rows.push_back(
        {words(text), rounded(gain, "H", 2), fmt::format("{:.0f} %", 100 * gain / loop.l)});
  table.note = "Each gain comes from a derivative, and holds for that change alone.";
  return table;
}

Table gate_coupling_table(const Extraction& extraction) {
  Table table{"Common-source inductance", {"Transistor", "L", "Gate voltage at 1 A/ns"}};
  for (const auto& [name, henries] : extraction.loops.common_source)
    table.rows.push_back({name, rounded(henries, "H"), rounded(1e9 * henries, "V")});
  table.note =
      "It is the mutual inductance of a transistor's gate loop and its power loop. A positive one "
      "slows the switching, and a negative one can turn the transistor back on.";
  return table;
}

Table assumptions_table(const Problem& problem) {
  Table table{"Assumptions"};
  for (const std::string& sentence : problem.assumptions) table.rows.push_back({words(sentence)});
  return table;
}

std::string loop_view(const Extraction& extraction) {
  const LoopResult* leading = leading_loop(extraction);
  if (leading == nullptr) return "";
  const auto tables = [](const LoopResult& loop) {
    return grid(as_html(changes_table(loop)) + as_html(division_table(loop)));
  };
  std::string html = as_html(assembled_loops_table(extraction)) + tables(*leading) +
                     as_html(gate_coupling_table(extraction));
  for (const LoopResult& loop : extraction.loops.loops) {
    if (&loop != leading)
      html += fmt::format("<details><summary>{}</summary>\n{}</details>\n", escape_html(loop.name),
                          tables(loop));
  }
  return html;
}

void add_loops(Json& json, const Extraction& extraction) {
  json["loops"] = Json::object();
  for (const LoopResult& loop : extraction.loops.loops)
    json["loops"][loop.name] = loop_json(loop, extraction.problem.lumped_at);
  json["common_source"] = object_of(extraction.loops.common_source);
  json["packages"] = packages_json(extraction.problem.assembly);
  json["assumptions"] = extraction.problem.assumptions;
}

}  // namespace stray::report
