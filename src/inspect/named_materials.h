#pragma once

#include <optional>
#include <string>

#include "problem/material.h"

// What the names in a CAD file say of materials.
namespace stray::report {

/// The material that a word of the name stands for, as in "NickelTab" or "tin-plated steel".
std::optional<Material> material_named_in(const std::string& name);

/// The usual material of what the name calls the solid, as in "pin" or "housing".
std::optional<Material> material_for_use(const std::string& name);

/// A built-in material, or typical values for one whose grades differ too much to be built in.
Material guessed_material(const std::string& name);

/// Whether a model has to define it under `materials`.
bool is_typical(const Material& material);

}  // namespace stray::report
