#include "circuit/studies/double_pulse.h"

#include <fmt/format.h>

#include <set>

#include "circuit/assembled/assembled_circuit.h"
#include "problem/disjoint_sets.h"
#include "stray/error.h"
#include "stray/netlist/writers.h"
#include "stray/text.h"

namespace stray {
namespace {

using SpicePin = SpiceModel::Pin;

// All of these numbers are chosen.
/// In periods of the ringing: how long it is watched, how long its damping takes, and a time step.
constexpr double watched_periods = 8, damped_periods = 3, step_periods = 1.0 / 32;
/// A gate is taken to have switched after so many of its time constants, with this inner
/// resistance.
constexpr double gate_time_constants = 6, inner_gate_resistance = 2, driver_edge = 1e-9;
constexpr double least_on_resistance = 1e-3, least_series_resistance = 1e-6, most_time_steps = 2e5;

std::string label_of(int side, size_t device) {
  return fmt::format("{}{}", side == 0 ? "high" : "low", device + 1);
}

/// The line that calls a maker's model. `nodes` are by the kind of pin.
std::string call_of(const SpiceModel& model, const std::string& label,
                    const std::map<SpicePin, std::string>& nodes) {
  std::string line = model.element + label;
  for (int k = 0; const SpicePin pin : model.pins) {
    ++k;
    line += " " + (pin == SpicePin::open          ? fmt::format("{}_open{}", label, k)
                   : pin == SpicePin::temperature ? "case"
                                                  : nodes.at(pin));
  }
  return line + " " + model.subcircuit + "\n";
}

std::string model_definitions(const std::vector<const SpiceModel*>& models, double temperature) {
  if (models.empty()) return "";
  std::string text = fmt::format(
      "* The makers' models, and their temperature\nVcase case 0 {0}\n.temp {0}\n.param temp={0}\n",
      temperature);
  // Makers write for PSpice and LTspice. ngspice lacks these functions, or gives them other
  // meanings.
  for (const auto& [name, rest] : {std::pair{"limit", "(x,a,b) {max(min(x,max(a,b)),min(a,b))}"},
                                   {"if", "(a,b,c) {ternary_fcn(a,b,c)}"},
                                   {"pwr", "(x,a) {pow(abs(x),a)}"},
                                   {"pwrs", "(x,a) {sgn(x)*pow(abs(x),a)}"}})
    text += fmt::format(".func {}{}\n", name, rest);
  std::set<std::string_view> written;
  for (const SpiceModel* model : models) {
    for (const std::string& definition : model->definitions)
      text += written.insert(definition).second ? definition : "";
  }
  return text;
}

struct DeviceCapacitances {
  double output, input;
};

/// The output capacitance is that while it blocks, and the input capacitance that while it
/// conducts.
DeviceCapacitances measured_capacitances(const SpiceModel& model, const SwitchingStudy& study,
                                         double celsius, Ngspice& ngspice) {
  constexpr double frequency = 1e5, least = 1e-13;
  const GateDrive drive = study.gate.value_or(GateDrive{});
  using enum SpiceModel::Pin;
  const SpiceVectors vectors = ngspice.run(fmt::format(
      "{}{}{}Vblocks d 0 dc {} ac 1\nVoff off 0 {}\nVconducts on 0 dc {} ac 1\nVidle idle 0 1m\n"
      ".save i(Vblocks) i(Vconducts)\n.ac lin 1 {} {}\n",
      model_definitions({&model}, celsius),
      call_of(model, "blocking", {{drain, "d"}, {gate, "off"}, {source, "0"}, {kelvin, "0"}}),
      call_of(model, "conducting", {{drain, "idle"}, {gate, "on"}, {source, "0"}, {kelvin, "0"}}),
      study.bridge.voltage, drive.off_voltage, drive.on_voltage, frequency, frequency));
  const auto farads = [&](const char* name) {
    return std::max(-vectors.at(name)[0] / angular(frequency), least);
  };
  return {farads("i(vblocks)"), farads("i(vconducts)")};
}

/// Where a gate's driver is.
struct DriverPlace {
  Branch ends;            ///< its output and its return
  int path = -1;          ///< that it replaces; none if it is directly at the gate
  double resistance = 0;  ///< of the gate loop
};

/// In a gate loop, the driver takes the place of the IC, or else of the first other part.
std::optional<DriverPlace> driver_in_loop(const Extraction& extraction, int gate_path) {
  const Assembly& assembly = extraction.problem.assembly;
  for (size_t k = 0; k < assembly.loops.size(); ++k) {
    const LoopResult& loop = extraction.loops.loops[k];
    if (!loop.is_forward.contains(gate_path)) continue;
    std::optional<int> chosen;
    for (const std::vector<int>& group : assembly.loops[k].groups) {
      const PartPath& path = assembly.paths[group[0]];
      if (!path.is_gate && (!chosen || assembly.parts[path.part].kind != CircuitPart::Kind::linear))
        chosen = group[0];
    }
    if (!chosen) continue;
    const PartPath& path = assembly.paths[*chosen];
    // The current that charges the gate leaves the driver at its output.
    const bool leaves_at_end = loop.is_forward.at(*chosen) == loop.is_forward.at(gate_path);
    return DriverPlace{leaves_at_end ? Branch{path.to, path.from} : Branch{path.from, path.to},
                       *chosen, loop.r};
  }
  return std::nullopt;
}

/// None for a part that is only a circuit.
std::optional<int> gate_path_of(const Assembly& assembly, const SwitchDevice& device) {
  for (int k = 0; k < std::ssize(assembly.paths); ++k) {
    if (assembly.paths[k].is_gate && assembly.paths[k].part == assembly.paths[device.path].part)
      return k;
  }
  return std::nullopt;
}

}  // namespace

class DoublePulse::Writer {
 public:
  explicit Writer(const DoublePulse& test)
      : test_(test),
        problem_(test.extraction_.problem),
        assembly_(problem_.assembly),
        study_(test.study_),
        nodes_(static_cast<int>(problem_.terminals.size()) + 1) {
    find_supplies();
    bool is_grounded = false;
    for (const Connection& connection : problem_.connections) {
      for (const int terminal : connection.terminals) {
        join(connection.terminals[0], terminal);
        is_grounded |= terminal == reference_terminal;
      }
    }
    if (!is_grounded) join(supplies_.back().second.from, reference_terminal);
    for (const auto& [kelvin, source] : assembly_.joints) {
      if (!has_own_kelvin_lead(source)) join(kelvin, source);
    }
  }

  std::string node(int terminal) {
    if (terminal == inner_switch_node) return "switch_node";
    const int root = nodes_.find(terminal + 1);
    return root == nodes_.find(0)
               ? "0"
               : "t_" + test_.extraction_.circuits.with_leads.pins[root - 1].node;
  }

  std::string body(double more_inductance) && {
    add_supplies();
    const Branch load = test_.pair.switches[1 - test_.active][0].pads;
    add("* The load's inductor, with the current of the first pulse\nIload {} {} {}\n",
        node(load.from), node(load.to), std::abs(study_.bridge.current));
    for (const int side : {0, 1}) {
      for (size_t k = 0; k < test_.pair.switches[side].size(); ++k)
        add_device(side, k, side == 0 ? more_inductance : 0);
    }
    add_timing();
    add_other_switches();
    add_analysis();
    netlist::Circuit board = with_linear_parts(problem_, test_.extraction_.circuits, replaced_);
    board.name = "stray_assembly";
    add("* The metal, with its packages and its linear parts\nXassembly");
    for (int k = 0; k < std::ssize(problem_.terminals); ++k) add("\n+ {}", node(k));
    add(" 0 {}\n", board.name);
    return text_ + model_definitions(models_, problem_.temperature) + spice_subcircuit(board);
  }

 private:
  template <class... Values>
  void add(fmt::format_string<Values...> form, Values&&... values) {
    fmt::format_to(std::back_inserter(text_), form, std::forward<Values>(values)...);
  }

  void join(int a, int b) { nodes_.join(a + 1, b + 1); }

  bool has_own_kelvin_lead(int source) const {
    return std::ranges::any_of(assembly_.paths, [&](const PartPath& path) {
      const std::optional<SpiceModel>& model = assembly_.parts[path.part].spice;
      return path.to == source && model && model->has_leads &&
             std::ranges::count(model->pins, SpicePin::kelvin) > 0;
    });
  }

  /// For each of the loop's groups of capacitors, the largest capacitor on the same two conductors.
  void find_supplies() {
    const auto conductor = [&](int terminal) {
      return terminal == reference_terminal
                 ? -1
                 : test_.extraction_.solution.terminal_conductors[terminal];
    };
    const auto elastance = [&](int path) {
      return assembly_.parts[assembly_.paths[path].part].impedance.elastance;
    };
    for (const std::vector<int>& group : test_.pair.loop->groups) {
      if (elastance(group[0]) == 0) continue;
      const Branch rails = test_.pair.along(group[0]);
      auto& [largest, ends] = supplies_.emplace_back(group[0], rails);
      for (int k = 0; k < std::ssize(assembly_.paths); ++k) {
        const PartPath& path = assembly_.paths[k];
        const Branch own = test_.pair.solved->is_forward.contains(k) ? test_.pair.along(k)
                           : conductor(path.from) == conductor(rails.from)
                               ? Branch{path.from, path.to}
                               : Branch{path.to, path.from};
        const bool is_parallel =
            std::ranges::count(group, k) > 0 ||
            (conductor(own.from) == conductor(rails.from) &&
             conductor(own.to) == conductor(rails.to) && conductor(own.from) != conductor(own.to));
        if (is_parallel && elastance(k) > 0 && elastance(k) < elastance(largest))
          largest = k, ends = own;
      }
    }
    if (supplies_.empty())
      throw InputError(
          "the loop " + quote(test_.pair.loop->name) +
          " has no capacitor to hold the supply's voltage. Add the DC link's capacitor to it.");
  }

  /// Returns the node behind it, which is `from` if it has no inductance.
  std::string add_series_inductor(const std::string& label, const std::string& from,
                                  double henries) {
    if (henries == 0) return from;
    add("L{0} {1} {0}_l {2:.6g}\n", label, from, henries);
    return label + "_l";
  }

  void add_supplies() {
    for (int k = 0; const auto& [path, ends] : supplies_) {
      const CircuitPart& part = assembly_.parts[assembly_.paths[path].part];
      const std::string label = fmt::format("supply{}", ++k);
      text_ += netlist::comment("The supply takes the place of the capacitance of " + part.name +
                                ", behind its ESR and ESL");
      const std::string inner =
          add_series_inductor(label, node(ends.to), part.impedance.inductance_at(1 / test_.period));
      add("R{0} {1} {0} {2:.6g}\nV{0} {0} {3} {4}\n", label, inner,
          std::max(part.impedance.shorted_at(1 / test_.period).real(), least_series_resistance),
          node(ends.from), study_.bridge.voltage / static_cast<double>(supplies_.size()));
      replaced_.insert(path);
    }
  }

  void add_device(int side, size_t number, double more_inductance) {
    const std::vector<SwitchDevice>& devices = test_.pair.switches[side];
    const SwitchDevice& device = devices[number];
    const CircuitPart& part = *device.part;
    const std::string label = label_of(side, number);
    const auto count = static_cast<double>(devices.size());
    const Branch ends = part.spice && part.spice->has_leads ? device.pads : device.die;
    text_ +=
        netlist::comment(fmt::format("The {} switch {}", side == 0 ? "high" : "low", part.name));
    const std::string top =
                          add_series_inductor(label, node(ends.from),
                                              count * more_inductance + part.impedance.inductance),
                      bottom = node(ends.to);
    add("E{0} {0} 0 {1} {2} 1\n", label, top, bottom);
    saved_.push_back(voltage_of(side, number));
    part.spice ? add_makers_model(side, number, top, bottom)
               : add_plain_switch(side, number, top, bottom);
    if (side == test_.active)
      add("Bpause_{0} {1} {2} I=V(pause)*(V({1},{2})-{3})/{4:.6g}\n", label, top, bottom,
          study_.bridge.voltage, count * test_.period / angular(test_.coss[side]));
  }

  /// At turn-off its current falls along V(allowed), and at turn-on its voltage along V(hold).
  void add_plain_switch(int side, size_t number, const std::string& top,
                        const std::string& bottom) {
    const std::vector<SwitchDevice>& devices = test_.pair.switches[side];
    const CircuitPart& part = *devices[number].part;
    const std::string label = label_of(side, number);
    const double ohms = std::max(part.impedance.resistance, least_on_resistance);
    const bool is_damped = study_.bridge.damping > 0;
    if (is_damped) add("R{0} {1} {0}_c {2}\n", label, top, study_.bridge.damping);
    add("C{} {} {} {:.6g}\n", label, is_damped ? label + "_c" : top, bottom, *part.coss);
    add("D{0} {1} {2} stray_{0}\n.model stray_{0} D(Is=1n Rs={3:.6g})\n", label, bottom, top, ohms);
    if (side != test_.active) return;
    add("Boff_{0} {1} {2} I=min(V({1},{2})/{3:.6g},V(allowed)/{4})*V(first)\n"
        "Bon_{0} {1} {2} I=max(V({1},{2})-V(hold),0)/{3:.6g}\n",
        label, top, bottom, ohms, devices.size());
  }

  void add_makers_model(int side, size_t number, const std::string& top,
                        const std::string& bottom) {
    const SwitchDevice& device = test_.pair.switches[side][number];
    const SpiceModel& model = *models_.emplace_back(&*device.part->spice);
    const std::string label = label_of(side, number);
    std::string gate = label + "_g", gate_return = bottom;
    const auto gate_path = gate_path_of(assembly_, device);
    if (gate_path) {
      const PartPath& path = assembly_.paths[*gate_path];
      gate = node(model.has_leads ? path.pins[0] : path.from);
      gate_return = node(model.has_leads ? path.pins[1] : path.to);
    }
    add("V{0} {1} {0}_d 0\n", label, top);
    saved_.push_back(current_of(side, number));
    text_ += call_of(model, label,
                     {{SpicePin::drain, label + "_d"},
                      {SpicePin::gate, gate},
                      {SpicePin::source, bottom},
                      {SpicePin::kelvin, gate_return}});
    if (!is_gated(device)) return;
    add("E{0}_gate {0}_gate 0 {1} {2} 1\n", label, gate, gate_return);
    saved_.push_back(gate_of(side, number));
    if (!gate_path) return add_driver(side, label, gate, gate_return, 0);
    const PartPath& path = assembly_.paths[*gate_path];
    const DriverPlace driver = driver_in_loop(test_.extraction_, *gate_path)
                                   .value_or(DriverPlace{{path.pins[0], path.pins[1]}});
    // Transistors in parallel may share a driver.
    if (driver.path >= 0 && !replaced_.insert(driver.path).second) return;
    add_driver(side, label, node(driver.ends.from), node(driver.ends.to),
               driver.path < 0
                   ? 0
                   : assembly_.parts[assembly_.paths[driver.path].part].impedance.resistance);
  }

  void add_driver(int side, const std::string& label, const std::string& output,
                  const std::string& back, double ohms) {
    const auto& [on, off, resistance] = *study_.gate;
    const double stop = test_.windows[0].start, start = test_.windows[1].start;
    add("R{0}_drive {0}_drive {1} {2:.6g}\nV{0}_drive {0}_drive {3} ", label, output,
        std::max(resistance + ohms, least_series_resistance), back);
    side == test_.active ? add("PWL(0 {0} {2:.6g} {0} {3:.6g} {1} {4:.6g} {1} {5:.6g} {0})\n", on,
                               off, stop, stop + driver_edge, start, start + driver_edge)
                         : add("{}\n", off);
  }

  void add_timing() {
    const auto& [off, on] = test_.windows;
    const double third = (on.start - off.end) / 3;
    add("* Between the edges the ringing is damped, as the long pause of a real test would do\n"
        "Vpause pause 0 PWL(0 0 {:.6g} 0 {:.6g} 1 {:.6g} 1 {:.6g} 0)\n",
        off.end, off.end + third / 4, off.end + 1.5 * third, on.start - third / 4);
    if (test_.has_gate(test_.active)) return;
    // Each ramp starts beyond its range, so that it meets the switch's own value at its full slope.
    const double amperes = 2 * std::abs(study_.bridge.current), volts = 2 * study_.bridge.voltage;
    add("* The active switch's current falls along V(allowed), and then its voltage along V(hold)\n"
        "Vallowed allowed 0 PWL(0 {0} {1:.6g} {0} {2:.6g} 0)\n",
        amperes, off.start, off.start + 2 * test_.fall_time_);
    add("Vfirst first 0 PWL(0 1 {:.6g} 1 {:.6g} 0)\n", off.end, off.end + third);
    add("Vhold hold 0 PWL(0 {0} {1:.6g} {0} {2:.6g} {3} {4:.6g} 0)\n", 1000 * volts,
        on.start - third, on.start, volts, on.start + 2 * test_.rise_time_);
  }

  /// Those of other loops rest, as they do for the ports.
  void add_other_switches() {
    for (int k = 0; const PartPath& path : assembly_.paths) {
      const CircuitPart& part = assembly_.parts[path.part];
      const Assembly::State state = test_.pair.states[k++];
      if (part.kind == CircuitPart::Kind::linear || state == Assembly::State::open ||
          replaced_.contains(k - 1))
        continue;
      const bool is_on = state == Assembly::State::on;
      text_ += netlist::comment(part.name + (is_on ? " conducts" : " blocks"));
      const std::string label = fmt::format("other{}", k),
                        from =
                            add_series_inductor(label, node(path.from), part.impedance.inductance);
      add("{}{} {} {} {:.6g}\n", is_on ? 'R' : 'C', label, from, node(path.to),
          is_on ? std::max(part.impedance.resistance, least_series_resistance) : *part.coss);
    }
  }

  void add_analysis() {
    add(".save {}\n.tran {:.4g} {:.6g} 0 {:.4g}\n", fmt::join(saved_, " "), test_.step_,
        test_.windows[1].end, test_.step_);
    for (const int side : {0, 1}) {
      for (const int edge : {0, 1})
        add(".meas tran {}_at_turn_{} MAX {} FROM={:.6g} TO={:.6g}\n", side == 0 ? "high" : "low",
            edge == 0 ? "off" : "on", voltage_of(side, 0), test_.windows[edge].start,
            test_.windows[edge].end);
    }
  }

  const DoublePulse& test_;
  const Problem& problem_;
  const Assembly& assembly_;
  const SwitchingStudy& study_;
  DisjointSets nodes_;                            ///< `ref`, and then the terminals
  std::vector<std::pair<int, Branch>> supplies_;  ///< a capacitor's path, and its ends from − to +
  std::set<int> replaced_;                        ///< the paths of the supplies and the drivers
  std::vector<const SpiceModel*> models_;
  std::vector<std::string> saved_;
  std::string text_;
};

DoublePulse::DoublePulse(const Extraction& extraction, const SwitchingStudy& study,
                         Ngspice& ngspice)
    : pair(extraction, study.bridge), extraction_(extraction), study_(study) {
  active = study.bridge.current < 0 || (has_gate(1) && !has_gate(0)) ? 1 : 0;
  check_devices();
  plan(ngspice);
}

bool DoublePulse::is_gated(const SwitchDevice& device) {
  return device.part->spice && std::ranges::count(device.part->spice->pins, SpicePin::gate) > 0;
}

void DoublePulse::check_devices() const {
  for (const int side : {0, 1}) {
    for (const SwitchDevice& device : pair.switches[side]) {
      const CircuitPart& part = *device.part;
      if (!part.coss && !part.spice)
        throw InputError(
            fmt::format("the output capacitance of {0} is not known. Give `parts.{0}.coss`, or a "
                        "maker's model as `spice`.",
                        part.name));
      if (part.spice && part.kind == CircuitPart::Kind::integrated)
        throw InputError(
            fmt::format("a maker's model of the IC {0} cannot be wired. Give `parts.{0}.coss` in "
                        "place of `spice`.",
                        part.name));
      if (is_gated(device) != has_gate(side) || (side == active && part.spice && !is_gated(device)))
        throw InputError(
            fmt::format("{} has no gate to drive. Give all transistors of a switch a maker's "
                        "model, or none; a negative `current` pulses the low switch.",
                        pair.names[side]));
      if (is_gated(device) && !study_.gate)
        throw InputError(
            fmt::format("{} has a maker's model, which needs a drive. Give `gate: {{on_voltage: 10 "
                        "V, off_voltage: 0 V, resistance: 5 Ohm}}`.",
                        part.name));
      if (is_gated(device) && part.on_board >= 0 && !device.is_upright)
        throw InputError(fmt::format(
            "the drain of {} does not face the positive rail. Name the switches as `high` and "
            "`low`. For a P-channel transistor, give `coss` in place of `spice`.",
            part.name));
    }
  }
  if (!has_gate(active) && !study_.fall_time && !study_.rise_time)
    throw InputError(pair.names[active] +
                     " has no maker's model for `gate` to drive. Give `fall_time`.");
}

void DoublePulse::plan(Ngspice& ngspice) {
  const Assembly& assembly = extraction_.problem.assembly;
  double gate_time = 0;
  for (const int side : {0, 1}) {
    for (const SwitchDevice& device : pair.switches[side]) {
      const CircuitPart& part = *device.part;
      const DeviceCapacitances own =
          part.spice
              ? measured_capacitances(*part.spice, study_, extraction_.problem.temperature, ngspice)
              : DeviceCapacitances{*part.coss, 0};
      coss[side] += own.output;
      if (side != active || !is_gated(device)) continue;
      const auto path = gate_path_of(assembly, device);
      const auto driver = path ? driver_in_loop(extraction_, *path) : std::nullopt;
      gate_time +=
          (study_.gate->resistance + inner_gate_resistance + (driver ? driver->resistance : 0)) *
          own.input;
    }
  }
  const auto period_with = [&](double farads) {
    return angular(std::sqrt(pair.solved->l * farads));
  };
  period = period_with(std::max(coss[0], coss[1]));
  step_ = step_periods * period_with(std::min(coss[0], coss[1]));
  std::array<double, 2> edges{};
  if (has_gate(active)) {
    edges.fill(driver_edge + gate_time_constants * gate_time);
  } else {
    fall_time_ = study_.fall_time ? *study_.fall_time : *study_.rise_time;
    rise_time_ = study_.rise_time.value_or(fall_time_);
    edges = {2 * fall_time_, 2 * rise_time_};
  }
  // At turn-off the load charges both capacitances, and at turn-on the supply builds up its
  // current.
  const double volts = study_.bridge.voltage, amperes = std::abs(study_.bridge.current);
  edges[0] += 2 * (coss[0] + coss[1]) * volts / amperes,
      edges[1] += pair.solved->l * amperes / volts;
  double start = period;
  for (const int edge : {0, 1}) {
    windows[edge] = {start, start + edges[edge], start + edges[edge] + watched_periods * period};
    start = windows[edge].end + 3 * damped_periods * period;
  }
  if (!(windows[1].end / step_ < most_time_steps))
    throw InputError(fmt::format(
        "the edges take {}, which is too long beside a ringing of {}. Check the units of the "
        "times, the `current` and `coss`.",
        engineering(edges[0] + edges[1], "s"), engineering(step_periods / step_, "Hz")));
}

std::string DoublePulse::body(double more_inductance) const {
  return Writer(*this).body(more_inductance);
}

std::string DoublePulse::snubber_lines(const Snubbers& snubbers) const {
  Writer writer(*this);
  std::string lines;
  for (const int side : {0, 1}) {
    const Branch pads = pair.switches[side][0].pads;
    if (snubbers.across[side])
      lines +=
          fmt::format("Rsnubber_{0} {1} snubber_{0} {3:g}\nCsnubber_{0} snubber_{0} {2} {4:g}\n",
                      label_of(side, 0), writer.node(pads.from), writer.node(pads.to),
                      snubbers.resistance, snubbers.capacitance);
  }
  return lines;
}

std::string DoublePulse::voltage_of(int side, size_t device) {
  return "v(" + label_of(side, device) + ")";
}

std::string DoublePulse::gate_of(int side, size_t device) {
  return "v(" + label_of(side, device) + "_gate)";
}

std::string DoublePulse::current_of(int side, size_t device) {
  return "i(v" + label_of(side, device) + ")";
}

}  // namespace stray
