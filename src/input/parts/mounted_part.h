#pragma once

#include <map>

#include "input/parts/package_rules.h"
#include "problem/problem.h"

// The steps of `read_assembly`, and what they share.
namespace stray {

/// A part of the circuit, with what the reader knows of it.
struct MountedPart {
  std::optional<Entry> entry;  ///< under `parts`; none if only a loop names it
  Entry mention;               ///< that entry, or else the loop's item
  /// Of a part with `between`, the two pins have only their nets.
  pcb::Pinout pinout;
  std::optional<std::array<int, 2>> between;
  const PackageFamily* family = nullptr;  ///< none, if it has no metal

  std::optional<Entry> find(const std::string& key) const {
    return entry ? entry->find(key) : std::nullopt;
  }
};

/// The pins at the ends of one of the assembly's paths.
struct PathPins {
  std::array<int, 2> numbers;  ///< in the part's pinout
  std::array<pcb::Pin, 2> pins;
};

/// Figures that the files did not give. Parts with the same one share a sentence.
class Assumptions {
 public:
  /// `key` is the one that sets the figure for a part.
  void add(const std::string& part, const std::string& figure, const std::string& key);
  std::vector<std::string> sentences() const;

 private:
  struct Assumed {
    std::string figure, key;
    std::vector<std::string> parts;
  };
  std::vector<Assumed> all_;
};

/// Adds the package of part `number` and the terminals at the ends of its leads, to which it moves
/// the part's paths. `pins` is by path.
void draw_package(int number, const std::vector<PathPins>& pins, MountedPart& part,
                  Assumptions& assumptions, Problem& problem);

/// Sets the kind and the impedance of part `number`, once its package is drawn.
void read_part_values(int number, const MountedPart& part, Assumptions& assumptions,
                      Problem& problem);

}  // namespace stray
