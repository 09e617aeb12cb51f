#include "stray/detail/csv_heading.h"

#include <algorithm>
#include <numbers>
#include <optional>

#include "io/csv_units.h"
#include "io/heading_words.h"

namespace stray::fitting {
namespace {

using Spellings = std::vector<std::string_view>;
using HeadingWord = HeadingWords::Word;

struct Name {
  Quantity quantity;
  char parameter;
  Spellings spellings;
};

/// The first that a heading has decides, so "Real Z" is real and "theta-z" a phase.
const Name names_of_quantities[]{
    {Quantity::frequency,
     0,
     {"frequency", "frequencies", "freq", "frq", "frequenz", "fréquence", "frequence", "frecuencia",
      "frequenza", "stimulus", "omega", "ω"}},
    {Quantity::dissipation, 0, {"df", "dissipation", "tan", "tand", "tanδ", "tandelta", "tangent"}},
    {Quantity::quality, 0, {"quality", "güte"}},
    {Quantity::phase,
     0,
     {"phase", "phz", "theta", "θ", "φ", "ϕ", "phi", "angle", "ang", "cang", "arg", "winkel"}},
    {Quantity::parallel_resistance, 'y', {"rp"}},
    {Quantity::parallel_reactance, 'y', {"xp"}},
    {Quantity::parallel_inductance, 'y', {"lp"}},
    {Quantity::parallel_capacitance, 'y', {"cp"}},
    {Quantity::imaginary, 'z', {"xs", "reactance", "reaktanz", "blindwiderstand"}},
    {Quantity::real, 'z', {"rs", "esr", "rac", "acr", "resistance", "widerstand"}},
    {Quantity::inductance, 'z', {"ls", "acl", "inductance", "induktivität"}},
    {Quantity::capacitance, 'z', {"cs", "capacitance", "kapazität"}},
    {Quantity::real, 'y', {"gp", "conductance"}},
    {Quantity::imaginary, 'y', {"bp", "susceptance"}},
    {Quantity::imaginary, 0, {"imaginary", "imag", "im", "imaginärteil"}},
    {Quantity::real, 0, {"real", "re", "realteil"}},
    {Quantity::magnitude,
     0,
     {"magnitude", "mag", "abs", "mod", "modulus", "betrag", "logmag", "linmag", "db"}}};

/// One letter may be a mere label, so it counts only where no word names the quantity.
const Name letters_of_quantities[]{
    {Quantity::real, 'z', {"r"}},       {Quantity::imaginary, 'z', {"x"}},
    {Quantity::real, 'y', {"g"}},       {Quantity::imaginary, 'y', {"b"}},
    {Quantity::inductance, 'z', {"l"}}, {Quantity::capacitance, 'z', {"c"}},
    {Quantity::quality, 0, {"q"}},      {Quantity::dissipation, 0, {"d"}},
    {Quantity::frequency, 0, {"f"}}};

const Name names_of_parameters[]{
    {Quantity::magnitude, 'z', {"z", "zin", "zs", "impedance", "impedanz", "impédance"}},
    {Quantity::magnitude, 'y', {"y", "yin", "admittance", "admittanz"}},
    {Quantity::magnitude, 's', {"reflection", "gamma", "Γ"}},
    {Quantity::real,
     'm',
     {"mu", "mur", "mus", "mui", "mup", "mupp", "μ", "μr", "μs", "μi", "μp", "permeability"}}};

const Spellings words_of_gains{"gain", "transmission", "insertion", "attenuation", "return",
                               "swr",  "vswr",         "voltage",   "current"},
    words_of_references{"z0", "zo", "zref", "reference"},
    words_of_scales{"log", "log10", "lg", "ln", "per", "norm", "normalized", "normalised"},
    words_without_effect{"typ",    "typical",  "max", "min",      "nom",      "data",  "meas",
                         "sim",    "measured", "rms", "lin",      "linear",   "1",     "in",
                         "series", "parallel", "rel", "relative", "unitless", "part",  "'",
                         "''",     "mem",      "δ",   "delta",    "factor",   "memory"};

bool is_among(const HeadingWord& word, const Spellings& spellings) {
  return std::ranges::find(spellings, word.lower) != spellings.end();
}

bool has_word(const HeadingWords& heading, const Spellings& spellings) {
  return std::ranges::any_of(heading.words,
                             [&](const HeadingWord& word) { return is_among(word, spellings); });
}

template <size_t Count>
const Name* name_of(const HeadingWord& word, const Name (&names)[Count]) {
  const auto found =
      std::ranges::find_if(names, [&](const Name& name) { return is_among(word, name.spellings); });
  return found == std::end(names) ? nullptr : found;
}

/// The matrix or the material property that the column is a part of.
std::optional<Name> subject_of(const HeadingWords& heading) {
  if (heading.parameter != 0) return Name{Quantity::magnitude, heading.parameter};
  for (const HeadingWord& word : heading.words) {
    // "µS" is a unit, and "µs" the series permeability.
    if (const Name* name = name_of(word, names_of_parameters); name && word.text != "μS")
      return *name;
  }
  if (has_word(heading, {"'", "''"}) && has_word(heading, {"u", "us", "ur", "up"}))
    return Name{Quantity::real, 'm'};
  return std::nullopt;
}

Name quantity_of(const HeadingWords& heading, const std::optional<Name>& subject) {
  const char parameter = subject ? subject->parameter : '\0';
  for (const Name& name : names_of_quantities) {
    if (has_word(heading, name.spellings)) return name;
  }
  if (subject && has_word(heading, {"''"})) return {Quantity::imaginary};
  if (parameter == 'm' && has_word(heading, {"double", "pp", "mupp", "loss"}))
    return {Quantity::imaginary};
  if (subject && has_word(heading, {"'"})) return {Quantity::real};
  if (subject && heading.has_bars) return {Quantity::magnitude};
  for (const HeadingWord& word : heading.words) {
    const Name* name = name_of(word, letters_of_quantities);
    if (name == nullptr) continue;
    // "Z_L" is a load's impedance, and "Temperature (C)" no capacitance.
    const bool is_part = name->quantity == Quantity::real || name->quantity == Quantity::imaginary;
    const bool suits_subject = name->parameter == parameter && (is_part || heading.parameter != 0);
    if (subject ? suits_subject : word.group == 0) return *name;
  }
  for (const HeadingWord& word : heading.words) {
    const Dimension dimension = unit_of(word.text).value_or(Unit{}).dimension;
    if (dimension == Dimension::angle) return {Quantity::phase};
    if (dimension == Dimension::hertz && heading.words.size() == 1) return {Quantity::frequency};
  }
  return subject.value_or(Name{Quantity::unknown});
}

Quantity in_parallel(Quantity quantity) {
  using enum Quantity;
  return quantity == real          ? parallel_resistance
         : quantity == imaginary   ? parallel_reactance
         : quantity == inductance  ? parallel_inductance
         : quantity == capacitance ? parallel_capacitance
                                   : quantity;
}

bool says_parallel(const HeadingWords& heading, char parameter) {
  if (has_word(heading, {"parallel", "par"})) return true;
  // Without a prime, the p of "mu_p" stands for one.
  return has_word(heading, {"p", "mup", "μp", "up"}) &&
         (parameter != 'm' || has_word(heading, {"'", "''"}));
}

/// Whether a word that is not the column's unit leaves its numbers as they are.
bool is_understood(const HeadingWord& word, const Column& column, int group_of_unit) {
  const bool has_unit = column.unit.dimension != Dimension::none;
  // "Log Mag" is in decibels.
  if (is_among(word, words_of_scales))
    return word.lower == "log" && column.unit.dimension == Dimension::decibel;
  if (name_of(word, names_of_parameters))
    return column.quantity != Quantity::dissipation &&
           (word.lower != "μ" || column.parameter == 'm');
  if (is_among(word, words_without_effect) || name_of(word, names_of_quantities)) return true;
  if (const Name* name = name_of(word, letters_of_quantities))
    return word.group == 0 || name->quantity == column.quantity || column.parameter == 'm';
  // Keysight's analysers write U for no unit.
  if (word.text == "U" || (word.group == 0 && (word.lower == "p" || column.parameter == 'm')))
    return true;
  if (prefix_factor(word.text)) return has_unit && word.group == 0;
  if (word.group > 0) return has_unit && word.group != group_of_unit;
  // A word in another script may be a unit too.
  const bool is_like_unit =
      std::ranges::any_of(word.text, [](unsigned char c) { return c >= 0x80 || c == '?'; }) ||
      word.lower.find("ohm") != std::string::npos || word.lower.ends_with("hz") ||
      word.lower == "mf";
  return has_unit || !is_like_unit;
}

void read_unit(const HeadingWords& heading, Column& column) {
  const HeadingWord* unit_word = nullptr;
  for (const HeadingWord& word : heading.words) {
    const auto unit = unit_of(word.text);
    // The s of "R_s" means series.
    if (!unit || !column.takes(unit->dimension) || (word.text == "s" && word.group == 0)) continue;
    if (unit_word != nullptr && unit->dimension == column.unit.dimension &&
        unit->factor != column.unit.factor)
      column.unreadable = unit_word->text + " beside " + word.text;
    if (column.unit.dimension != Dimension::decibel) unit_word = &word, column.unit = *unit;
  }
  if (unit_word == nullptr && has_word(heading, {"omega", "ω", "angular"}))
    column.unit = {Dimension::hertz, 0.5 / std::numbers::pi};
  if (unit_word == nullptr && column.quantity == Quantity::magnitude &&
      (has_word(heading, {"logmag"}) || (has_word(heading, {"log"}) && has_word(heading, {"mag"}))))
    column.unit = {Dimension::decibel};
  for (const HeadingWord& word : heading.words) {
    if (&word != unit_word && !is_understood(word, column, unit_word ? unit_word->group : -1))
      column.unreadable = word.text;
  }
  if (!heading.scale.empty()) column.unreadable = heading.scale;
}

}  // namespace

Column::Column(std::string text) : heading(std::move(text)) {
  const HeadingWords parts(heading);
  const std::optional<Name> subject = subject_of(parts);
  const Name name = quantity_of(parts, subject);
  quantity = name.quantity;
  parameter = name.parameter != 0 ? name.parameter : subject ? subject->parameter : '\0';
  if (!parts.words.empty() && is_among(parts.words[0], words_of_references) &&
      (quantity == Quantity::unknown || has_word(parts, {"impedance", "resistance"}))) {
    quantity = Quantity::reference, unit.dimension = Dimension::ohm;
    return;
  }
  // "|X|" has lost its sign.
  if (parts.has_bars && quantity == Quantity::imaginary && parameter != 'm')
    quantity = Quantity::unknown;
  if (quantity == Quantity::unknown) return;
  if (parameter != 'y' && in_parallel(quantity) != quantity && says_parallel(parts, parameter))
    quantity = in_parallel(quantity), parameter = parameter == 'm' ? 'm' : 'y';
  row = parts.row, column = parts.column;
  sign = parts.is_negated ? -1 : 1;
  is_gain = row.empty() && has_word(parts, words_of_gains);
  is_memory = has_word(parts, {"mem", "memory"});
  read_unit(parts, *this);
  infer_parameter(unit.dimension);
}

bool Column::takes(Dimension dimension) const {
  using enum Quantity;
  switch (quantity) {
    case frequency:
      return dimension == Dimension::hertz;
    case phase:
      return dimension == Dimension::angle;
    case inductance:
    case parallel_inductance:
      return dimension == Dimension::henry;
    case capacitance:
    case parallel_capacitance:
      return dimension == Dimension::farad;
    case parallel_resistance:
    case parallel_reactance:
    case reference:
      return dimension == Dimension::ohm;
    case dissipation:
      return dimension == Dimension::ratio;
    case magnitude:
    case real:
    case imaginary:
      if (dimension == Dimension::decibel) return quantity == magnitude;
      if (parameter == 's' || parameter == 'm') return false;
      return dimension == Dimension::ohm ? parameter != 'y'
                                         : dimension == Dimension::siemens && parameter != 'z';
    case quality:
    case unknown:
      break;
  }
  return false;
}

void Column::infer_parameter(Dimension dimension) {
  if (parameter == 0 && dimension == Dimension::ohm) parameter = 'z';
  if (parameter == 0 && dimension == Dimension::siemens) parameter = 'y';
}

}  // namespace stray::fitting
