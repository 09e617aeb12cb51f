#pragma once

#include "circuit/extraction.h"
#include "circuit/findings.h"
#include "problem/pcb/board.h"
#include "report/table.h"

// The findings as tables and sentences, which the console and the report both show.
namespace stray::report {

/// The path of 1 A through one port, or out through one port and back through another.
struct CurrentPath {
  std::string name;
  int out, back;
  double sense;  ///< the current in `back`: ±1 for a loop, and 0 for a port alone

  /// iᵀ M i, for a matrix M of ports × ports.
  template <class Matrix>
  typename Matrix::Scalar of(const Matrix& m) const {
    return m(out, out) + sense * (m(out, back) + m(back, out)) + sense * sense * m(back, back);
  }
};

/// The most tightly coupled loop of two ports, if there is one, and then each port.
std::vector<CurrentPath> current_paths(const Extraction& extraction);
std::vector<PortLoop> loops_of(const Extraction& extraction);

/// "loop: a → b"
std::string port_title(const Extraction& extraction, size_t port);

/// " at 10 MHz"
std::string at_lumped(const Problem& problem);

/// Which engine ran, and why.
std::string method_text(const Solution& solution);

/// False for a board's nets without a terminal, of which there may be dozens.
bool is_of_interest(const Extraction& extraction, int conductor);

/// Whether `connect` or a bridge changes the resonances from those with all terminals open.
bool is_wired(const Extraction& extraction);

/// Whether any part has a capacitance or a `coss`.
bool has_capacitors(const Extraction& extraction);
/// False without capacitance, and inside a magnetic wall, on which no electric field ends.
bool has_capacitance_to_ref(const Extraction& extraction);

/// Whether `connect`, or a part without metal that is not a loop's port, joins any terminals.
bool has_ideal_shorts(const Problem& problem);
/// Whether any part has a package, and not only a plain strap.
bool has_packages(const Problem& problem);
/// A percentage, shaded by its size.
Cell share_cell(double value, double whole);

std::string limit_finding(const Verdict& verdict);
Table limits_table(const Extraction& extraction);
Table conducting_ports_table(const Extraction& extraction);
Table bracket_table(const Extraction& extraction);
Table capacitive_ports_table(const Extraction& extraction);
Table capacitance_to_ref_table(const Extraction& extraction);

// These list the first `most` entries, and their captions say so where there are more.
Table loops_table(const Extraction& extraction, size_t most);
Table inductive_couplings_table(const Extraction& extraction, size_t most);
Table capacitive_couplings_table(const Extraction& extraction, size_t most);
Table loaded_resonances_table(const Extraction& extraction, size_t most);
Table resonances_table(const Extraction& extraction, size_t most);

/// A row for each parameter and each of the first `most_paths` conducting paths.
Table sensitivity_table(const Extraction& extraction, size_t most_paths);

Table stackup_table(const pcb::Board& board);

/// What the figures of a board leave out, and how to include it.
std::string what_is_left_out(const Problem& problem);

/// The groups of vias that contribute enough to a port's L or R to be named, largest L first.
std::vector<const Share*> via_groups(const Fields& fields, size_t port);

// The contributions to a port's L and R. These have no rows for a capacitive port, or where the
// metal was not solved as layers.
Table shares_by_net_table(const Extraction& extraction, size_t port);
Table shares_by_layer_table(const Extraction& extraction, size_t port);

}  // namespace stray::report
