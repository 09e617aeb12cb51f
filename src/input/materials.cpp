#include <algorithm>

#include "input/sections.h"
#include "problem/bounds.h"
#include "stray/text.h"

namespace stray {
namespace {

/// Typical values at 20 °C and, for dielectrics, 1 MHz.
const std::vector<Material> built_in{{"copper", 5.8e7},
                                     {"aluminium", 3.77e7},
                                     {"aluminum", 3.77e7},
                                     {"gold", 4.1e7},
                                     {"silver", 6.3e7},
                                     {"brass", 1.5e7},
                                     {"bronze", 8.7e6},
                                     {"tin", 8.7e6},
                                     {"solder", 7e6},
                                     {"stainless", 1.4e6},
                                     {"air", 0},
                                     {"vacuum", 0},
                                     {"fr4", 0, 1, 4.4, 0.02},
                                     {"alumina", 0, 1, 9.8, 2e-4},
                                     {"aln", 0, 1, 8.8, 5e-4},
                                     {"ptfe", 0, 1, 2.1, 2e-4},
                                     {"polyimide", 0, 1, 3.4, 0.01},
                                     {"pet", 0, 1, 3.0, 0.016},
                                     {"nylon", 0, 1, 3.5, 0.03},
                                     {"epoxy", 0, 1, 3.9, 0.01},
                                     {"silicone", 0, 1, 2.8, 1e-3}};

std::vector<std::string> names_of(const std::vector<Material>& materials) {
  std::vector<std::string> names;
  for (const Material& material : materials) names.push_back(material.name);
  return names;
}

void read_in_range(const Entry& entry, const char* key, double least, double most,
                   const char* advice, double& value) {
  const auto found = entry.find(key);
  if (!found) return;
  value = found->number();
  if (value < least || value > most)
    found->refuse(quote(found->text()) + " is out of range. " + advice);
}

/// Decides whether a conductivity makes it metal.
void read_conductivity(const Entry& entry, Material& material) {
  const auto conductivity = entry.find("conductivity"), core = entry.find("core");
  const double sigma = material.conductivity = conductivity ? conductivity->quantity("S/m") : 0;
  const bool is_like_ferrite = material.permeability > 1 && sigma < most_core_conductivity &&
                               (sigma < 1 || material.permittivity > 1);
  material.is_semiconducting =
      sigma > 0 && (material.dispersion || (core ? core->flag() : is_like_ferrite));
  if (material.is_semiconducting && sigma >= most_core_conductivity)
    conductivity->refuse(
        "a core has less than 1000 S/m. For solid steel give a constant `permeability`; for a "
        "laminated or tape-wound core, its table and no `conductivity`.");
  if (material.is_metal() && (sigma < 1 || sigma > 1e12))
    conductivity->refuse(
        "a conductor has 1 to 1e12 S/m. For a lossy insulator give `loss_tangent`; for a perfect "
        "conductor, `conductors: pec`.");
}

Material read_material(const Entry& entry, const Problem& problem) {
  entry.allow(
      {"conductivity", "permeability", "permittivity", "loss_tangent", "measured_at", "core"});
  Material material{entry.key()};
  if (const auto permeability = entry.find("permeability");
      permeability && permeability->is_map()) {
    material.dispersion = std::make_shared<Dispersion>(read_dispersion(*permeability, problem));
    material.permeability = material.dispersion->at(0).real();
    if (material.dispersion->terms.empty())
      permeability->refuse("nothing causal and passive is near it. Give μ′ relative to vacuum.");
  } else {
    read_in_range(entry, "permeability", 0.5, 1e7, "Give it relative to vacuum, such as 800.",
                  material.permeability);
  }
  read_dielectric(entry, material);
  read_conductivity(entry, material);
  if (const auto frequency = entry.find("measured_at")) {
    material.measured_at = frequency->quantity("Hz");
    if (material.measured_at < 50 || material.measured_at > 1e11)
      frequency->refuse("it is out of range. Give 50 Hz to 100 GHz.");
  }
  return material;
}

}  // namespace

void read_dielectric(const Entry& entry, Material& material) {
  read_in_range(entry, "permittivity", 1, 1e7, "Give it relative to vacuum, such as 4.4.",
                material.permittivity);
  read_in_range(entry, "loss_tangent", 0, 0.1,
                "A nearly constant loss tangent is causal only from 0 to 0.1.",
                material.loss_tangent);
}

const std::vector<Material>& built_in_materials() {
  return built_in;
}

std::vector<Material> read_materials(const Entry& file, const Problem& problem) {
  std::vector<Material> materials;
  if (const auto section = file.find("materials")) {
    for (const Entry& entry : section->members(most::bodies))
      materials.push_back(read_material(entry, problem));
  }
  return materials;
}

Material material_named(const Entry& entry, const std::vector<Material>& own) {
  const std::string& name = entry.text();
  if (const auto exact = std::ranges::find(own, name, &Material::name); exact != own.end())
    return *exact;
  std::vector<std::string> names = names_of(own);
  if (const auto found = find_name(names, name)) return own[*found];
  if (const auto found = find_name(names_of(built_in), name)) return built_in[*found];
  std::ranges::copy(names_of(built_in), std::back_inserter(names));
  entry.refuse("unknown material " + quote(name) + "." + suggestion(name, names) +
               " Others can be defined under `materials`.");
}

}  // namespace stray
