#pragma once

#include <string>
#include <vector>

// The model file's word for each value of an enumeration in problem.h, in its order.
namespace stray::keywords {

using Words = std::vector<std::string>;

inline const Words method{"auto", "fem", "integral", "both", "surface"};
inline const Words filaments{"auto", "given"};
inline const Words physics{"mqs", "darwin", "full-wave"};
inline const Words conductors{"lossy", "pec"};
inline const Words boundary{"open", "electric", "magnetic", "dual-image"};
inline const Words gauge{"vacuum", "permittivity"};
inline const Words solver{"reduced", "direct"};
inline const Words skin_effect{"joined", "volume"};
inline const Words intended{"gaps", "size", "open_solids"};
inline const Words limit{"inductance", "resistance", "capacitance", "coupling", "resonance"};
inline const Words limit_unit{"H", "Ω", "F", "", "Hz"};

template <typename Enum>
const std::string& word(const Words& words, Enum value) {
  return words[static_cast<size_t>(value)];
}

}  // namespace stray::keywords
