#pragma once

#include <cstring>

#include "geometry/survey.h"
#include "mesh/mesh.h"

namespace stray {

/// Carries meshes and surveys as bytes between two processes of one program.
class Archive {
 public:
  template <typename... Values>
  static std::string pack(Values... values) {
    Archive archive({}, true);
    archive(values...);
    return std::move(archive.bytes_);
  }

  template <typename... Values>
  static void unpack(std::string bytes, Values&... values) {
    Archive(std::move(bytes), false)(values...);
  }

 private:
  Archive(std::string bytes, bool writing) : bytes_(std::move(bytes)), writing_(writing) {}

  template <typename... Values>
  void operator()(Values&... values) {
    (pass(values), ...);
  }

  void pass(Mesh& m) {
    (*this)(m.vertices, m.tetrahedra, m.curved_edges, m.terminals, m.body_volumes, m.origin,
            m.model_radius, m.air_radius, m.outer_radius, m.warnings);
  }
  void pass(Survey& survey) { pass(survey.solids); }
  void pass(SurveySolid& s) { (*this)(s.id, s.body, s.name, s.volume, s.faces); }
  void pass(SurveyFace& f) {
    (*this)(f.id, f.area, f.flat, f.center, f.point, f.normal, f.facets, f.groups);
  }

  template <typename Value>
  void pass(Value& value) {
    if constexpr (requires { value.shrink_to_fit(); }) {
      size_t size = value.size();
      pass(size);
      value.resize(size);
      for (auto& item : value) pass(item);
    } else if (writing_) {
      static_assert(std::is_trivially_destructible_v<Value>);
      bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else {
      std::memcpy(static_cast<void*>(&value), bytes_.data() + read_, sizeof value);
      read_ += sizeof value;
    }
  }

  std::string bytes_;
  bool writing_;
  size_t read_ = 0;
};

}  // namespace stray
