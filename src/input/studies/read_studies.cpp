#include "input/studies/read_studies.h"

#include <fmt/core.h>

#include "problem/bounds.h"

namespace stray {
namespace {

using Keys = std::vector<std::string>;

std::string name_at(const Entry& entry, const char* key) {
  const auto name = entry.find(key);
  return name ? name->text() : "";
}

double positive(const Entry& entry, const std::string& unit) {
  return entry.within(1e-15, 1e15, unit, "Give a value above 0.");
}

std::optional<double> positive_at(const Entry& entry, const char* key, const std::string& unit) {
  const auto value = entry.find(key);
  return value ? std::optional(positive(*value, unit)) : std::nullopt;
}

double read_edge_time(const Entry& entry) {
  return entry.within(1e-12, 1e-3, "s", "Give 1 ps to 1 ms, with its unit, as in 10 ns.");
}

double read_signed(const Entry& entry, const std::string& unit) {
  const double value = entry.signed_quantity(unit);
  if (std::abs(value) > 1e7)
    entry.refuse(quote(entry.text()) + " is out of range. Check its unit.");
  return value;
}

/// Such as "10 V/ns". A plain number would be in V/s, which nobody means when it is small.
std::optional<double> rate_at(const Entry& holder, const char* key, const std::string& unit) {
  constexpr double least_plain = 1e4;
  const auto entry = holder.find(key);
  if (!entry) return std::nullopt;
  const std::string& text = entry->text();
  const size_t slash = text.find('/');
  const bool is_per_time = slash != std::string::npos && text.ends_with('s');
  const auto change = parse_quantity(text.substr(0, slash), unit),
             time = is_per_time ? parse_quantity("1 " + text.substr(slash + 1), "s") : std::nullopt;
  const double rate = change && time ? *change / *time : is_per_time ? 0 : entry->number();
  if (!(rate >= (is_per_time ? 1e-15 : least_plain) && rate < 1e18))
    entry->refuse(fmt::format("{} is no rate above 0. Give one with its unit, as in 10 {}/ns.",
                              quote(text), unit));
  return rate;
}

DcStudy read_dc(const Entry& entry, const Problem& problem) {
  entry.allow({"kind", "currents", "max_drop"});
  if (problem.conductors == Conductors::pec)
    entry.refuse("perfect metal has no voltage drop. Remove `conductors: pec`.");
  DcStudy study{.max_drop = positive_at(entry, "max_drop", "V")};
  for (const Entry& port : entry.at("currents").members(most::ports))
    study.currents.emplace_back(port.key(), read_signed(port, "A"));
  if (study.currents.empty())
    entry.at("currents").refuse("it names no port. Give one such as {core: 50 A}.");
  return study;
}

ImpedanceStudy read_impedance(const Entry& entry) {
  entry.allow({"kind", "port", "target", "from", "to"});
  const ImpedanceStudy study{entry.at("port").text(), positive_at(entry, "target", "Ω"),
                             positive_at(entry, "from", "Hz"), positive_at(entry, "to", "Hz")};
  if (study.from && study.to && *study.from > *study.to)
    entry.refuse("`from` is above `to`. Swap them.");
  return study;
}

InsertionLossStudy read_insertion_loss(const Entry& entry) {
  entry.allow({"kind", "from", "to"});
  return {entry.at("from").text(), entry.at("to").text()};
}

HalfBridge read_half_bridge(const Entry& entry, Keys keys) {
  keys.insert(keys.begin(),
              {"kind", "loop", "high", "low", "switch_node", "voltage", "current", "damping"});
  entry.allow(keys);
  const auto damping = entry.find("damping");
  return {name_at(entry, "loop"),
          name_at(entry, "high"),
          name_at(entry, "low"),
          name_at(entry, "switch_node"),
          entry.at("voltage").within(1e-3, 1e7, "V", "Give the supply's voltage, above 0."),
          read_signed(entry.at("current"), "A"),
          damping ? damping->within(0, 1e6, "Ω", "Give less than 1 MOhm.") : 0};
}

GateDrive read_gate(const Entry& entry) {
  entry.allow({"on_voltage", "off_voltage", "resistance"});
  const auto off = entry.find("off_voltage");
  const GateDrive gate{read_signed(entry.at("on_voltage"), "V"), off ? read_signed(*off, "V") : 0,
                       entry.at("resistance").within(0, 1e6, "Ω", "Give less than 1 MOhm.")};
  if (gate.on_voltage <= gate.off_voltage)
    entry.refuse("`on_voltage` is not above `off_voltage`. Give those of an N-channel transistor.");
  return gate;
}

SwitchingStudy read_switching(const Entry& entry) {
  SwitchingStudy study{
      read_half_bridge(entry, {"fall_time", "rise_time", "gate", "frequency", "max_voltage"})};
  if (study.bridge.current == 0)
    entry.at("current").refuse("a double-pulse test needs a current. Give that of the load.");
  if (const auto time = entry.find("fall_time")) study.fall_time = read_edge_time(*time);
  if (const auto time = entry.find("rise_time")) study.rise_time = read_edge_time(*time);
  if (const auto gate = entry.find("gate")) study.gate = read_gate(*gate);
  if (!study.fall_time && !study.rise_time && !study.gate)
    entry.refuse(
        "it does not say how fast the switches are. Give `fall_time`, or `gate` for a maker's "
        "model.");
  study.frequency = positive_at(entry, "frequency", "Hz");
  study.max_voltage = positive_at(entry, "max_voltage", "V");
  return study;
}

CouplingStudy read_coupling(const Entry& entry) {
  entry.allow({"kind", "from", "slew", "loop", "current_slew"});
  const CouplingStudy study{name_at(entry, "from"), name_at(entry, "loop"),
                            rate_at(entry, "slew", "V"), rate_at(entry, "current_slew", "A")};
  if (study.from.empty() && (study.slew || !study.current_slew))
    entry.refuse("`from` is missing. Name the net or the conductor that switches.");
  if (!study.loop.empty() && !study.current_slew)
    entry.refuse("`current_slew` is missing. Give the rate of the loop's current, as in 2 A/ns.");
  return study;
}

NearFieldStudy read_near_field(const Entry& entry, const Problem& problem) {
  entry.allow({"kind", "loop", "height", "frequency", "side"});
  const auto side = entry.find("side"), frequency = entry.find("frequency");
  return {name_at(entry, "loop"), entry.at("height").positive_length(),
          std::max(frequency ? frequency->quantity("Hz") : problem.lumped_at, nearly_dc),
          !side || side->keyword({"top", "bottom"}) == 0};
}

EmissionStudy read_emission(const Entry& entry, Problem& problem) {
  EmissionStudy study{read_half_bridge(entry, {"supply", "frequency", "duty", "rise_time",
                                               "fall_time", "ripple", "limits", "lisn"}),
                      entry.at("supply").text()};
  study.frequency = entry.at("frequency").within(1e3, 1e9, "Hz", "Give 1 kHz to 1 GHz.");
  study.duty = entry.at("duty").fraction();
  study.rise_time = study.fall_time = read_edge_time(entry.at("rise_time"));
  if (const auto time = entry.find("fall_time")) study.fall_time = read_edge_time(*time);
  if (const auto ripple = entry.find("ripple"))
    study.ripple = ripple->within(0, 1e7, "A", "Check its unit.");
  if (!(study.duty > 0 && study.duty < 1))
    entry.at("duty").refuse(
        "this is out of range. Give a share above 0 and below 1, such as 0.4 or 40%.");
  if ((study.rise_time + study.fall_time) / 2 * study.frequency >
      std::min(study.duty, 1 - study.duty))
    entry.at("rise_time")
        .refuse("the edges are longer than the pulse or the pause. Check their unit, and `duty`.");
  read_emission_limits(entry.at("limits"), study, problem);
  if (const auto lisn = entry.find("lisn")) {
    study.lisn = static_cast<EmissionStudy::Lisn>(lisn->keyword({"cispr25", "cispr16"}));
  } else if (study.limits_file) {
    problem.assumptions.push_back(
        fmt::format("{0}: the 5 µH LISN of CISPR 25. Set `studies.{0}.lisn`.", entry.key()));
  }
  return study;
}

Study read_study(const Entry& entry, Problem& problem) {
  Study study{entry.key(), entry.place()};
  const std::string_view kind =
      Study::kinds[entry.at("kind").keyword({Study::kinds.begin(), Study::kinds.end()})];
  if (kind == "dc") study.question = read_dc(entry, problem);
  if (kind == "impedance") study.question = read_impedance(entry);
  if (kind == "insertion_loss") study.question = read_insertion_loss(entry);
  if (kind == "switching") study.question = read_switching(entry);
  if (kind == "coupling") study.question = read_coupling(entry);
  if (kind == "near_field") study.question = read_near_field(entry, problem);
  if (kind == "emission") study.question = read_emission(entry, problem);
  return study;
}

}  // namespace

void read_studies(const Entry& file, Problem& problem) {
  constexpr size_t longest_name = 40;
  std::set<std::string> decks{"bench"};
  for (const Entry& entry : file.members_of("studies", most::studies)) {
    const Study& study = problem.studies.emplace_back(read_study(entry, problem));
    if (!std::holds_alternative<SwitchingStudy>(study.question)) continue;
    const auto is_bad = [](unsigned char c) { return c < ' ' || c == '/' || c == '\\'; };
    if (study.name.size() > longest_name || std::ranges::any_of(study.name, is_bad) ||
        !decks.insert(lower_case(study.name)).second)
      entry.refuse(
          fmt::format("the study's deck cannot be named after it. Give it another name, of up to "
                      "{} bytes and without slashes.",
                      longest_name));
  }
  for (CircuitPart& part : problem.assembly.parts) {
    if (part.spice && decks.size() > 1)
      read_spice_model(fmt::format("{}: parts.{}: ", part.place, part.name), *part.spice, problem);
  }
}

}  // namespace stray
