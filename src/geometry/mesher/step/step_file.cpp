#include "geometry/mesher/step/step_file.h"

#include <fmt/format.h>
#include <Interface_Check.hxx>
#include <Interface_CheckIterator.hxx>
#include <TopExp_Explorer.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include "geometry/mesher/step/healing.h"
#include "geometry/mesher/step/step_labels.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

constexpr double millimetre = 1e-3;

/// The reader goes on past what it cannot parse or build, and only keeps a list.
void warn_of_failures(const STEPControl_Reader& reader, const std::filesystem::path& file,
                      std::vector<std::string>& warnings) {
  const auto process = reader.WS()->TransferReader()->TransientProcess();
  int count = 0;
  std::string first;
  const Interface_CheckIterator checks = process->CheckList(true);
  for (checks.Start(); checks.More(); checks.Next()) {
    if (checks.Value()->HasFailed() && count++ == 0) first = trimmed(checks.Value()->CFail(1));
  }
  if (count == 0) return;
  warnings.push_back(
      fmt::format("{}: OpenCASCADE could not read {} of the file's entities, the first with {}. "
                  "Check with `stray inspect` that no solid is missing, or export the file again.",
                  file.string(), count, quote(first)));
}

struct Imported {
  TopoDS_Shape shape;
  SurveySolid solid;  ///< with its numbers, name and colours alone
};

/// Gmsh's number for the shape, which it adds if that is new.
int tag_of(const TopoDS_Shape& shape) {
  Entities added;
  occ::importShapesNativePointer(&shape, added);
  return added.at(0).second;
}

std::string title_of(const StepBody& body) {
  const char* kind = body.is_solid ? "solid" : "surface";
  return body.name.empty() ? fmt::format("a {}", kind)
                           : fmt::format("the {} {}", kind, quote(body.name));
}

class Importer {
 public:
  Importer(const STEPControl_Reader& reader, std::string file, std::vector<std::string>& warnings)
      : bodies_(bodies_of(reader)),
        colours_(colours_of_faces(reader)),
        file_(std::move(file)),
        warnings_(warnings) {
    for (const std::string& name : bodies_.unread)
      open_solids.push_back(title_of({.name = name, .is_solid = true}) + " could not be read");
  }

  StepBody body_of(const TopoDS_Shape& shape) {
    const TopExp_Explorer first(shape, TopAbs_FACE);
    return first.More() ? bodies_.of_face[first.Current().TShape().get()] : StepBody{};
  }

  void add(const TopoDS_Shape& original, const StepBody& body) {
    std::vector<std::string> changes;
    const TopoDS_Shape shape = healed(original, changes);
    SurveySolid solid{tag_of(shape), -1, body.name};
    solid.product_name = body.product_name, solid.is_alone_in_product = body.is_alone_in_product;
    const auto before = subshapes_of(original, TopAbs_FACE),
               faces = subshapes_of(shape, TopAbs_FACE);
    for (size_t k = 0; k < faces.size(); ++k) {
      SurveyFace& face = solid.faces.emplace_back(SurveyFace{tag_of(faces[k])});
      const auto colour =
          colours_.find((before.size() == faces.size() ? before : faces)[k].TShape().get());
      if (colour != colours_.end()) face.colour = colour->second;
    }
    if (faces.size() != before.size())
      changes.emplace_back("its faces and those of later solids have new numbers");
    if (!changes.empty())
      warn(fmt::format("solid {} was healed: {}.", solid.id, fmt::join(changes, ", and ")));
    solids.push_back({shape, std::move(solid)});
  }

  /// Each body is sewn by itself first, so that one inside another does not become its cavity. Some
  /// programs make a body of each face, so what stays open is then sewn together.
  void add_loose_faces(const TopoDS_Shape& whole) {
    std::map<int, std::vector<TopoDS_Shape>> by_body;
    for (TopExp_Explorer walk(whole, TopAbs_FACE, TopAbs_SOLID); walk.More(); walk.Next())
      by_body[body_of(walk.Current()).number].push_back(walk.Current());
    std::vector<TopoDS_Shape> rest;
    StepBody owner;
    for (const auto& [number, faces] : by_body) {
      const StepBody body = body_of(faces.front());
      for (const TopoDS_Shape& open : faces.size() > 1 ? add_sewn(faces, body) : faces) {
        if (body.is_solid) {
          open_solids.push_back(title_of(body) + " is open: its faces enclose no volume");
          continue;
        }
        if (rest.empty()) owner = body;
        if (owner.name != body.name) owner.name = "";
        if (owner.product_name != body.product_name) owner.product_name = "";
        std::ranges::copy(subshapes_of(open, TopAbs_FACE), std::back_inserter(rest));
      }
    }
    if (rest.empty()) return;
    int left = 0;
    for (const TopoDS_Shape& open : add_sewn(rest, owner)) {
      const size_t faces = subshapes_of(open, TopAbs_FACE).size();
      if (faces == 1)
        ++left;
      else
        open_solids.push_back(
            fmt::format("{} is open: its {} faces enclose no volume", title_of(owner), faces));
    }
    if (left > 0 && !solids.empty())
      warn(fmt::format(
          "{} no volume, and {} left out. If that is metal, give it a thickness in the CAD "
          "program.",
          left == 1 ? "a loose face encloses" : fmt::format("{} loose faces enclose", left),
          left == 1 ? "is" : "are"));
  }

  void warn(const std::string& text) { warnings_.push_back(file_ + ": " + text); }

  std::vector<Imported> solids;
  std::vector<std::string> open_solids;

 private:
  /// Returns what stays open.
  std::vector<TopoDS_Shape> add_sewn(const std::vector<TopoDS_Shape>& faces, const StepBody& body) {
    Sewn result = sewn(faces);
    for (const TopoDS_Shape& solid : result.solids) {
      add(solid, body);
      const size_t cavities = subshapes_of(solid, TopAbs_SHELL).size() - 1;
      warn(fmt::format("solid {} was sewn from loose faces.{}", solids.back().solid.id,
                       cavities > 0 ? " A closed surface inside it is treated as a cavity." : ""));
    }
    return std::move(result.open);
  }

  StepBodies bodies_;
  std::map<const TopoDS_TShape*, Colour> colours_;
  std::string file_;
  std::vector<std::string>& warnings_;
};

Survey survey_of(const std::vector<Imported>& all) {
  Survey survey;
  for (const auto& [shape, labelled] : all) {
    SurveySolid& solid = survey.solids.emplace_back(labelled);
    survey_shape(shape, millimetre, solid);
    solid.is_broken = !is_closed(shape) || !(solid.volume > 0) || solid.faces.empty();
  }
  return survey;
}

}  // namespace

Workspace import_step(const std::filesystem::path& file, std::vector<std::string>& warnings) {
  STEPControl_Reader reader;
  const bool read = reader.ReadFile(file.c_str()) == IFSelect_RetDone;
  if (!read || reader.TransferRoots() == 0) {
    throw InputError(file.string() +
                     ": the file is broken, or is not a STEP file. Export it again, as STEP AP203, "
                     "AP214 or AP242.");
  }
  warn_of_failures(reader, file, warnings);
  Importer importer(reader, file.string(), warnings);
  const TopoDS_Shape whole = reader.OneShape();
  for (const TopoDS_Shape& solid : subshapes_of(whole, TopAbs_SOLID))
    importer.add(solid, importer.body_of(solid));
  importer.add_loose_faces(whole);
  return {millimetre,
          true,
          [solids = std::move(importer.solids)] { return survey_of(solids); },
          {},
          std::move(importer.open_solids)};
}

}  // namespace stray
