#include "inspect/named_materials.h"

#include <algorithm>
#include <cctype>

#include "stray/text.h"

namespace stray::report {
namespace {

/// Handbook values for common grades, at 20 °C and for small signals.
const std::vector<Material> typical{{"steel", 6e6, 200},      {"iron", 1e7, 300},
                                    {"nickel", 1.43e7, 100},  {"kovar", 2e6, 800},
                                    {"alloy42", 1.5e6, 1000}, {"invar", 1.2e6, 1000},
                                    {"mumetal", 1.7e6, 2e4},  {"magnet", 7e5, 1.05},
                                    {"tungsten", 1.8e7},      {"molybdenum", 1.9e7},
                                    {"zinc", 1.7e7},          {"titanium", 2.3e6},
                                    {"platinum", 9.4e6},      {"palladium", 9.5e6},
                                    {"magnesium", 2.2e7},     {"manganin", 2.2e6},
                                    {"constantan", 2e6},      {"nichrome", 9e5},
                                    {"nickel_silver", 3.3e6}, {"beryllium_copper", 1.3e7},
                                    {"graphite", 1e5},        {"ferrite", 0, 2000},
                                    {"nizn_ferrite", 0, 800}, {"powder_core", 0, 60},
                                    {"tape_core", 0, 3e4},    {"glass", 0, 1, 5},
                                    {"mica", 0, 1, 6},        {"si3n4", 0, 1, 8}};

/// Phrases with commas between them, and the material that each stands for. The first that a name
/// contains decides.
using Vocabulary = std::vector<std::pair<std::string_view, std::string>>;

/// These come before the materials' own names, since several contain one of those.
const Vocabulary compounds{
    {"stainless,edelstahl,inox,sus 304,sus 316,ss 304,ss 316,aisi 304,aisi 316", "stainless"},
    {"nickel silver,german silver,neusilber", "nickel_silver"},
    {"beryllium copper,copper beryllium,cu be,be cu,becu", "beryllium_copper"},
    {"air coil,air core,magnet wire", "copper"},
    {"solder mask", "epoxy"},
    {"cu sn,cusn", "bronze"},
    {"cu zn,cuzn", "brass"},
    {"aluminium oxide,aluminum oxide,al 2 o 3", "alumina"},
    {"aluminium nitride,aluminum nitride,al n", "aln"},
    {"silicon nitride", "si3n4"},
    {"ndfeb,nd fe b,neodymium,smco,sm co", "magnet"},
    {"ni cr,nicr", "nichrome"},
    {"nizn,ni zn", "nizn_ferrite"},
    {"iron powder,powdered iron,powder core,sendust,kool mu,mpp", "powder_core"},
    {"nanocrystalline,amorphous,vitroperm,finemet,metglas,laminations", "tape_core"},
    {"mu metal,permalloy", "mumetal"}};

const Vocabulary synonyms{
    {"cu,kupfer,cuivre", "copper"},
    {"alu,al 6061,al 1050", "aluminium"},
    {"messing,laiton", "brass"},
    {"stahl,acier,spcc,s 235", "steel"},
    {"eisen", "iron"},
    {"ni 200,ni 201,ni strip,ni tab", "nickel"},
    {"ferrit,mnzn,mn zn,n 87,n 97,3 c 90,3 c 94,3 c 95,3 f 3", "ferrite"},
    {"kapton", "polyimide"},
    {"teflon", "ptfe"},
    {"mylar,polyester", "pet"},
    {"plastic,kunststoff,abs,pbt,lcp,pps,peek,pvc,pa 6,pa 66,polyamide,polycarbonate,nomex",
     "nylon"},
    {"rubber", "silicone"},
    {"ceramic", "alumina"}};

const Vocabulary usual_for_use{
    {"insulator,housing,bobbin", "nylon"},
    {"insulation", "pet"},
    {"mold,mould", "epoxy"},
    {"pcb,dielectric,prepreg", "fr4"},
    {"pin,lead,contact,wire,busbar,bar,terminal,trace,pad,winding,cable,conductor", "copper"},
    {"glue,resin", "epoxy"},
    {"gel", "silicone"},
    {"heatsink,heat sink", "aluminium"},
    {"core,kern,toroid", "ferrite"}};

/// " steel bolt m 6 " for "SteelBolt_M6". A finish, as in "nickel plated", is left out.
std::string spaced_words(const std::string& name) {
  std::string letters;
  unsigned char last = ' ';
  for (const unsigned char c : name) {
    if ((std::isdigit(c) != 0) != (std::isdigit(last) != 0) ||
        (std::isupper(c) != 0 && std::islower(last) != 0))
      letters += ' ';
    letters += std::isalnum(c) != 0 || c >= 0x80 ? static_cast<char>(c) : ' ';
    last = c;
  }
  letters = lower_case(letters);
  std::vector<std::string_view> words;
  for (const std::string_view word : split_words(letters)) {
    if (!words.empty() && (word == "plated" || word == "coated" || word == "clad"))
      words.pop_back();
    else
      words.push_back(word);
  }
  std::string text = " ";
  for (const std::string_view word : words) (text += word) += ' ';
  return text;
}

std::optional<Material> look_up(const Vocabulary& vocabulary, const std::string& name) {
  const std::string text = spaced_words(name);
  for (const auto& [phrases, material] : vocabulary) {
    for (size_t start = 0, end = 0; start < phrases.size(); start = end + 1) {
      end = std::min(phrases.find(',', start), phrases.size());
      const std::string phrase = spaced_words(std::string(phrases.substr(start, end - start)));
      if (text.find(phrase) != std::string::npos) return guessed_material(material);
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Material> material_named_in(const std::string& name) {
  Vocabulary all = compounds;
  for (const auto* materials : {&built_in_materials(), &typical}) {
    for (const Material& material : *materials) all.emplace_back(material.name, material.name);
  }
  all.insert(all.end(), synonyms.begin(), synonyms.end());
  return look_up(all, name);
}

std::optional<Material> material_for_use(const std::string& name) {
  return look_up(usual_for_use, name);
}

Material guessed_material(const std::string& name) {
  const auto own = std::ranges::find(typical, name, &Material::name);
  return own != typical.end() ? *own
                              : *std::ranges::find(built_in_materials(), name, &Material::name);
}

bool is_typical(const Material& material) {
  return std::ranges::count(typical, material.name, &Material::name) > 0;
}

}  // namespace stray::report
