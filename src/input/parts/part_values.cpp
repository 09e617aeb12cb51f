// The circuit values of a part: from its keys, its file, or the board's Value.
#include <fmt/format.h>

#include "input/parts/mounted_part.h"
#include "input/parts/part_value.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/fitting/fit_scattering.h"
#include "stray/fitting/touchstone.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

using pcb::PartKind;
using Kind = CircuitPart::Kind;

/// It may be written as on a board, such as 4u7.
double read_value(const Entry& entry, PartKind kind) {
  const std::string unit = kind == PartKind::capacitor  ? "F"
                           : kind == PartKind::inductor ? "H"
                                                        : "Ω";
  const std::string& text = entry.text();
  const bool is_one_word = text.find_first_of(" ,*/^+-(") == std::string::npos;
  const auto as_on_board =
      is_one_word && !parse_quantity(text, unit) ? value_of(text, kind) : std::nullopt;
  const double value = as_on_board ? *as_on_board : entry.quantity(unit);
  if (kind == PartKind::capacitor && !(value >= 1e-18 && value <= 1e4))
    entry.refuse(quote(text) + " is out of range. Give a capacitance above 0, such as 4.7 uF.");
  if (value > 1e15) entry.refuse(quote(text) + " is out of range. Leave an open part out.");
  return value;
}

/// The value under one of two names.
std::optional<double> given_value(const MountedPart& part, const char* key, const char* other,
                                  PartKind kind) {
  const auto first = part.find(key), second = part.find(other);
  if (first && second) second->refuse(fmt::format("`{}` is the same figure. Remove one.", key));
  if (!first && !second) return std::nullopt;
  return read_value(first ? *first : *second, kind);
}

/// A table is interpolated in the logarithm of the capacitance.
double read_coss(const Entry& entry, std::optional<double> voltage, const std::string& name,
                 Assumptions& assumptions) {
  if (!entry.is_list()) return read_value(entry, PartKind::capacitor);
  std::map<double, double> table;
  for (const Entry& row : entry.items(1, most::permeability_rows)) {
    const std::vector<Entry> pair = row.items(2, 2);
    if (!table.emplace(pair[0].quantity("V"), read_value(pair[1], PartKind::capacitor)).second)
      row.refuse("this voltage is given twice. Remove one row.");
  }
  if (!voltage)
    assumptions.add(
        name, fmt::format("`coss` is taken at the table's last {:g} V", table.rbegin()->first),
        "voltage");
  const auto above = table.lower_bound(voltage.value_or(HUGE_VAL));
  if (above == table.end()) return table.rbegin()->second;
  if (above == table.begin()) return above->second;
  const auto below = std::prev(above);
  return below->second * std::pow(above->second / below->second,
                                  (*voltage - below->first) / (above->first - below->first));
}

PartImpedance impedance_in_file(const Entry& entry, Problem& problem) {
  const fitting::NetworkFile file = fitting::read_network(entry.file());
  std::ranges::copy(file.warnings, std::back_inserter(problem.warnings));
  fitting::ScatteringFit fit;
  try {
    if (file.network.references.size() <= 2) fit = fitting::fit_scattering(file.network);
  } catch (const InputError& refusal) {
    entry.refuse(fmt::format("{}\nOr give the part's figures in place of `file`.", refusal.what()));
  }
  if (!fit.part || !fit.part->impedance)
    entry.refuse(
        "the file does not hold one part with two terminals. `stray fit` shows what it holds. "
        "Give the part's figures in place of `file`.");
  for (const std::string& warning : fit.warnings)
    problem.warnings.push_back(entry.prefix() + warning);
  const fitting::RationalModel& model = *fit.part->impedance;
  PartImpedance impedance{model.constant(0, 0), model.proportional(0, 0), model.inverse(0, 0)};
  for (size_t k = 0; k < model.poles.size(); ++k)
    impedance.poles.push_back({model.poles[k], model.residues[k](0, 0)});
  return impedance;
}

/// A part that only a loop names may have a Value that was never filled in.
double value_on_board(const MountedPart& part, const pcb::Part& on_board, const char* key,
                      Assumptions& assumptions) {
  const PartKind kind = part.pinout.kind;
  const bool is_blank = is_placeholder(on_board);
  const auto value = is_blank ? std::nullopt : value_of(on_board.value, kind);
  if (value && (*value > 0 || kind != PartKind::capacitor)) return *value;
  if (!is_blank || part.entry)
    part.mention.refuse(fmt::format(
        "the Value of {0} on the board, {1}, cannot be read as its {2}. Correct it on the board, "
        "or give `{2}` under `parts`, as in --set parts.{0}.{2}={3}.",
        on_board.reference, quote(on_board.value), key,
        kind == PartKind::capacitor  ? "4.7uF"
        : kind == PartKind::inductor ? "1uH"
                                     : "10mOhm"));
  const GuessedValue guess = guessed_value(kind);
  assumptions.add(on_board.reference,
                  fmt::format("the board gives no value, so it is taken as {}", guess.text), key);
  return guess.value;
}

/// Fills in what the keys leave open. Returns the resistance.
double add_board_values(const MountedPart& part, const pcb::Part& on_board,
                        std::optional<double> resistance, Assumptions& assumptions,
                        CircuitPart& own) {
  const PartKind kind = part.pinout.kind;
  if (kind == PartKind::capacitor && own.impedance.elastance == 0) {
    own.impedance.elastance = 1 / value_on_board(part, on_board, "capacitance", assumptions);
    if (!is_placeholder(on_board))
      assumptions.add(own.name,
                      "the capacitance is the board's Value, without the loss under DC bias",
                      "capacitance");
  }
  if (kind == PartKind::inductor && !part.find("inductance") && !part.find("esl"))
    own.impedance.inductance = value_on_board(part, on_board, "inductance", assumptions);
  if (resistance) return *resistance;
  if (kind == PartKind::resistor) return value_on_board(part, on_board, "resistance", assumptions);
  const auto esr = kind == PartKind::capacitor && part.family != nullptr
                       ? part.family->esr(1 / own.impedance.elastance)
                       : std::nullopt;
  assumptions.add(own.name,
                  esr ? fmt::format("a typical ESR of {}", engineering(*esr, "Ω"))
                      : "no resistance beyond that of the leads",
                  kind == PartKind::capacitor ? "esr" : "resistance");
  return esr.value_or(0);
}

void read_switch_keys(const MountedPart& part, Assumptions& assumptions, CircuitPart& own) {
  if (const auto coss = part.find("coss")) {
    const auto voltage = part.find("voltage");
    own.coss = read_coss(*coss, voltage ? std::optional(voltage->quantity("V")) : std::nullopt,
                         own.name, assumptions);
  }
  if (const auto spice = part.find("spice")) {
    const auto leads = part.find("leads");
    own.spice = SpiceModel{spice->file(), part.entry->at("subckt").text(), !leads || leads->flag()};
    for (const Entry& pin : part.entry->items_of("pins", most::terminals))
      own.spice->pins.push_back(static_cast<SpiceModel::Pin>(
          pin.keyword({"drain", "gate", "source", "kelvin", "temperature", "open"})));
  } else if (part.entry) {
    part.entry->forbid({"subckt", "leads", "pins"},
                       "this belongs to a maker's model. Add `spice`.");
  }
  const PartKind kind = part.pinout.kind;
  if (kind == PartKind::integrated) {
    own.kind = Kind::integrated;
  } else if (own.coss || own.spice || kind == PartKind::transistor || kind == PartKind::diode) {
    own.kind = Kind::switching;
  }
  if (own.kind != Kind::linear && part.entry)
    part.entry->forbid({"capacitance", "file"},
                       "a switch has `coss` and `resistance`, or `spice`. Remove this.");
}

}  // namespace

void Assumptions::add(const std::string& part, const std::string& figure, const std::string& key) {
  const auto same = std::ranges::find(all_, figure, &Assumed::figure);
  (same == all_.end() ? all_.emplace_back(Assumed{figure, key}) : *same).parts.push_back(part);
}

std::vector<std::string> Assumptions::sentences() const {
  std::vector<std::string> sentences;
  for (const auto& [figure, key, parts] : all_)
    sentences.push_back(fmt::format("{}: {}. Set `parts.{}.{}`{}.", fmt::join(parts, ", "), figure,
                                    parts[0], key, parts.size() > 1 ? ", and so on" : ""));
  return sentences;
}

void read_part_values(int number, const MountedPart& part, Assumptions& assumptions,
                      Problem& problem) {
  CircuitPart& own = problem.assembly.parts[number];
  if (const auto ideal = part.find("ideal"); ideal && ideal->flag()) {
    part.entry->forbid({"capacitance", "resistance", "esr", "inductance", "esl", "coss", "file"},
                       "an `ideal` part is a short. Remove one of the two.");
    own.kind = Kind::switching, own.is_ideal = true;
    return;
  }
  read_switch_keys(part, assumptions, own);
  PartImpedance& z = own.impedance;
  if (const auto file = part.find("file")) {
    part.entry->forbid({"capacitance", "resistance", "esr", "inductance", "esl"},
                       "`file` gives the whole impedance. Remove one of the two.");
    z = impedance_in_file(*file, problem), own.file = file->file();
  } else {
    const auto resistance = given_value(part, "resistance", "esr", PartKind::resistor);
    z.inductance = given_value(part, "inductance", "esl", PartKind::inductor).value_or(0);
    if (const auto entry = part.find("capacitance"))
      z.elastance = 1 / read_value(*entry, PartKind::capacitor);
    z.resistance = part.between ? resistance.value_or(0)
                                : add_board_values(part, problem.board->board->parts[own.on_board],
                                                   resistance, assumptions, own);
  }
  // The field solution has the drawn metal already. Its inductance over a plane is the least that
  // it can have on any board, so the sum stays positive where the data sheet's ESL is lower.
  z.resistance -= std::clamp(z.resistance, 0.0, own.package_resistance);
  if (part.find("esl") || part.find("file")) z.inductance -= own.package_inductance;
}

}  // namespace stray
