#include "input/pcb/review_model.h"

#include <fmt/format.h>

#include "input/parts/part_value.h"
#include "input/pcb/switching_stages.h"
#include "problem/constants.h"
#include "stray/text.h"

namespace stray::pcb {

using namespace polygons;

namespace {

// All of these numbers are chosen, for a review of about a minute at most.
/// Three phases or two full bridges, with switches of at least this share of the largest's size.
constexpr size_t most_stages = 4;
constexpr double least_size = 0.4;
/// The capacitors of all loops together. A single stage may have them all.
constexpr size_t most_capacitors_in_all = 12;
/// With more parts than this, only the first gate loops are solved.
constexpr size_t most_parts = 30, least_gate_loops = 1;
/// Capacitance needs all of a net's copper, so it is solved only on a small board.
constexpr size_t most_corners_for_capacitance = 6000, most_parts_for_capacitance = 10;

/// The stages that share a supply or a ground with the largest, the nearest first.
std::vector<SwitchingStage> main_converter(const NetlistView& view,
                                           std::vector<SwitchingStage>& all) {
  const SwitchingStage first = all.front();
  const auto others =
      std::stable_partition(all.begin(), all.end(), [&](const SwitchingStage& stage) {
        return stage.size >= least_size * first.size &&
               (stage.rail == first.rail || stage.ground == first.ground);
      });
  std::ranges::stable_sort(all.begin(), others, {}, [&](const SwitchingStage& stage) {
    return norm(view.place(stage.switches[0]) - view.place(first.switches[0]));
  });
  auto count = static_cast<size_t>(others - all.begin());
  if (count > most_stages) count = count % 3 == 0 ? 3 : most_stages;
  std::vector<SwitchingStage> main(all.begin(), all.begin() + count);
  all.erase(all.begin(), all.begin() + count);
  for (SwitchingStage& stage : main)
    stage.power[0].resize(std::min(stage.power[0].size(), most_capacitors_in_all / count));
  std::ranges::sort(main, {},
                    [&](const SwitchingStage& stage) { return view.name(stage.switches[0]); });
  return main;
}

std::string loop_line(const NetlistView& view, const std::string& name, const FoundLoop& loop) {
  std::vector<std::string> words = words_of(view, loop);
  for (std::string& word : words) {
    word = yaml_scalar(word);
    if (word.find(':') != std::string::npos && word[0] != '"') word = '"' + word + '"';
  }
  return fmt::format("  {}: [{}]\n", yaml_scalar(name), fmt::join(words, ", "));
}

/// A line under `parts`, for a switch or for a part whose Value cannot be read.
std::string part_line(const NetlistView& view, int number, bool is_switch, ReviewModel& model) {
  const Part& part = view.board.parts[number];
  const auto line = [&](const char* keys, const std::string& remark) {
    return fmt::format("  {}: {{{}}}   # {}\n", yaml_scalar(part.reference), keys,
                       on_one_line(remark));
  };
  if (is_switch) return line("", part.value + ", drawn as " + view.family(number).name());
  if (view.value(number) || is_placeholder(part)) return "";
  for (const PartKind kind : {PartKind::capacitor, PartKind::resistor, PartKind::inductor}) {
    if (!view.is(number, kind)) continue;
    const GuessedValue& guess = model.guessed[part.reference] = guessed_value(kind);
    return line(guess.keys, "A guess: its Value " + quote(part.value) + " cannot be read.");
  }
  return "";
}

/// Without capacitance, the band ends where the board is a tenth of a wavelength across.
std::string settings_lines(const Board& board, size_t parts) {
  constexpr double highest = 500e6, lowest = 100e6, step = 50e6;
  size_t corners = 4 * board.pads.size() + 16 * board.holes.size();
  for (const Copper& piece : board.copper) corners += piece.figure.points.size();
  const bool has_capacitance =
      corners <= most_corners_for_capacitance && parts <= most_parts_for_capacitance;
  const double top =
      has_capacitance
          ? highest
          : std::clamp(step * std::floor(light_speed / 10 / norm(board.bounds().size()) / step),
                       lowest, highest);
  return fmt::format(
      "\nfrequencies: {{from: 1 kHz, to: {:g} MHz}}\n"
      "accuracy: 5%   # of the field solution; the packages are less certain than that\n{}\n",
      top / 1e6,
      has_capacitance
          ? "# physics: mqs   # faster: R and L alone"
          : "physics: mqs   # R and L alone. Remove this line for the board's capacitance too.");
}

/// The studies that need no more than the board, and the others as comments. `loops` names each
/// stage's commutation loop.
std::string study_lines(const NetlistView& view, const std::vector<SwitchingStage>& stages,
                        const std::vector<std::string>& loops) {
  std::string text = "\nstudies:\n";
  for (size_t k = 0; k < stages.size(); ++k) {
    const Pin& pin = *std::ranges::find(view.parts[stages[k].switches[0]].pins,
                                        stages[k].switch_node, &Pin::node);
    text +=
        fmt::format("  coupling{}: {{kind: coupling, from: {}, loop: {}, current_slew: 1 A/ns}}\n",
                    stages.size() == 1 ? "" : fmt::format("_{}", k + 1),
                    yaml_scalar(view.board.nets[pin.net]), yaml_scalar(loops[k]));
  }
  const bool is_on_top = view.board.parts[stages[0].switches[0]].side == Part::Side::top;
  const bool is_one_part = stages[0].switches.size() == 1;
  return text +
         fmt::format(
             "  near_field: {{kind: near_field, loop: {0}, height: 3, side: {1}}}\n"
             "  # Put in your operating point, and remove the #. This one needs each switch's "
             "`coss`:\n"
             "  # overshoot: {{kind: switching, loop: {0}, voltage: 48 V, current: 10 A, "
             "fall_time: 10 ns}}\n"
             "  # These need the port below, and the parts between it and the loop under `parts`:\n"
             "  # emission: {{kind: emission, loop: {0}, supply: input, voltage: 48 V, current: 10 "
             "A,{2}\n"
             "  #            frequency: 400 kHz, duty: 0.4, rise_time: 10 ns, limits: cispr32-b}}\n"
             "  # input_rail: {{kind: impedance, port: input, from: 100 kHz, to: 30 MHz, target: "
             "0.5 Ohm}}\n"
             "# terminals: {{plus: {{pad: J1.1}}, minus: {{pad: J1.2}}{3}}}\n"
             "# ports: {{input: [plus, minus]}}\n",
             yaml_scalar(loops[0]), is_on_top ? "top" : "bottom",
             is_one_part ? " switch_node: sw," : "", is_one_part ? ", sw: {pad: L1.1}" : "");
}

}  // namespace

std::string board_hints(const Board& board) {
  std::string text = board.has_stackup
                         ? "# The thicknesses are the board's own. To change one:\n"
                           "# stackup: {F.Cu: 70 um, plating: 25 um}\n"
                         : "# The board has no stack-up. Correct these assumed thicknesses, and "
                           "remove their #:\n# stackup:\n";
  for (size_t k = 0; k < board.layers.size() && !board.has_stackup; ++k) {
    text +=
        fmt::format("#   {}: {:.4g} um\n", board.layers[k].name, 1e6 * board.layers[k].thickness);
    if (k < board.dielectrics.size())
      text += fmt::format("#   {}: {:.4g}\n", board.dielectrics[k].name,
                          1e3 * board.dielectrics[k].thickness);
  }
  return text + "# region: [x0, y0, x1, y1]   # faster: only the copper inside\n";
}

std::string ReviewModel::text(const std::string& path) const {
  return fmt::format(
      "# The switching loops that stray found. Check them against the schematic.\n"
      "# `stray review` solves this file again if you edit it, and never overwrites your edits.\n"
      "units: mm\nboard: {}\n\n{}",
      yaml_scalar(path), keys);
}

ReviewModel review_model(const Board& board) {
  const NetlistView view(board);
  std::vector<SwitchingStage> others = switching_stages(view);
  if (others.empty()) return {};
  const std::vector<SwitchingStage> stages = main_converter(view, others);
  ReviewModel model{.loop = words_of(view, stages[0].power)};
  std::string loops, gates;
  std::vector<std::string> power_loops;
  std::map<std::string, std::string> parts;
  // One package may hold the high sides of two stages.
  std::map<std::string, int> uses;
  const auto name_of = [&](const SwitchingStage& stage) {
    const std::string name = "power_" + view.name(stage.switches[0]);
    return ++uses[name] == 1 ? name : fmt::format("{}_{}", name, uses[name]);
  };
  const auto add = [&](const std::string& name, const FoundLoop& loop, std::string& text) {
    text += loop_line(view, name, loop);
    for (const auto& group : loop) {
      for (const LoopPart& member : group)
        parts.emplace(view.name(member.part), part_line(view, member.part, false, model));
    }
  };
  for (const SwitchingStage& stage : stages) {
    for (const int part : stage.switches)
      parts[view.name(part)] = part_line(view, part, true, model);
    add(power_loops.emplace_back(stages.size() == 1 ? "power" : name_of(stage)), stage.power,
        loops);
  }
  size_t solved_gates = 0;
  for (const SwitchingStage& stage : stages) {
    for (const int part : stage.switches) {
      const FoundLoop gate = gate_loop(view, part);
      const std::string name = "gate_" + view.name(part);
      if (gate.empty()) continue;
      if (solved_gates < least_gate_loops || parts.size() < most_parts) {
        add(name, gate, gates), ++solved_gates;
      } else {
        gates += "  #" + loop_line(view, name, gate).substr(1);
      }
    }
  }
  model.keys = fmt::format(
      "# In the order of the current. + joins parts in parallel, and REF:PAD:PAD names two pads.\n"
      "loops:\n{}{}",
      loops, gates);
  if (!others.empty())
    model.keys += "  # The board also has these loops. Remove a # to include one.\n";
  for (const SwitchingStage& stage : others) {
    model.others.push_back(fmt::format("{}", fmt::join(words_of(view, stage.power), ",")));
    model.keys += "  #" + loop_line(view, name_of(stage), stage.power).substr(1);
  }
  model.keys +=
      "\n# For the ringing frequency, give each switch its output capacitance at the working "
      "voltage,\n# as in {coss: 800 pF, resistance: 5 mOhm}. A leaded package also takes "
      "`lead_length`.\nparts:\n";
  for (const auto& part : parts) model.keys += part.second;
  model.keys += study_lines(view, stages, power_loops);
  model.keys += settings_lines(board, parts.size());
  model.keys += board_hints(board);
  return model;
}

}  // namespace stray::pcb
