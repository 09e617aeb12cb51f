#include "geometry/mesher/step_file.h"

#include <fmt/format.h>
#include <Interface_Check.hxx>
#include <Interface_CheckIterator.hxx>
#include <TopExp_Explorer.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include "geometry/mesher/healing.h"
#include "geometry/mesher/shape_survey.h"
#include "geometry/mesher/step_labels.h"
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
  warnings.push_back(fmt::format(
      "{}: OpenCASCADE could not read {} of the file's entities, the first with {}. Check with "
      "`stray inspect` that no solid is missing, or export the file again.",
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

class Importer {
 public:
  Importer(const STEPControl_Reader& reader, std::string file, std::vector<std::string>& warnings)
      : names_(names_of_solids(reader)),
        colours_(colours_of_faces(reader)),
        file_(std::move(file)),
        warnings_(warnings) {}

  void add(const TopoDS_Shape& original) {
    std::vector<std::string> changes;
    const TopoDS_Shape shape = healed(original, changes);
    SurveySolid solid{tag_of(shape), -1, names_[original.TShape().get()]};
    const auto before = parts_of(original, TopAbs_FACE), faces = parts_of(shape, TopAbs_FACE);
    for (size_t k = 0; k < faces.size(); ++k) {
      SurveyFace& face = solid.faces.emplace_back(SurveyFace{tag_of(faces[k])});
      const auto colour =
          colours_.find((before.size() == faces.size() ? before : faces)[k].TShape().get());
      if (colour != colours_.end()) face.colour = colour->second;
    }
    if (faces.size() != before.size())
      changes.emplace_back("the faces from it on have new numbers");
    if (!changes.empty())
      warn(fmt::format("solid {} was healed: {}.", solid.id, fmt::join(changes, ", and ")));
    solids.push_back({shape, std::move(solid)});
  }

  void add_loose_faces(const TopoDS_Shape& whole) {
    std::vector<TopoDS_Shape> loose;
    for (TopExp_Explorer walk(whole, TopAbs_FACE, TopAbs_SOLID); walk.More(); walk.Next())
      loose.push_back(walk.Current());
    if (loose.empty()) return;
    auto left = std::ssize(loose);
    for (const TopoDS_Shape& solid : sewn_solids(loose)) {
      add(solid);
      left -= std::ssize(solids.back().solid.faces);
      warn(fmt::format("solid {} was sewn from loose faces.", solids.back().solid.id));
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

 private:
  std::map<const TopoDS_TShape*, std::string> names_;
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
                     ": the file is broken, or is no STEP file. Export it again, as STEP AP203, "
                     "AP214 or AP242.");
  }
  warn_of_failures(reader, file, warnings);
  Importer importer(reader, file.string(), warnings);
  const TopoDS_Shape whole = reader.OneShape();
  for (const TopoDS_Shape& solid : parts_of(whole, TopAbs_SOLID)) importer.add(solid);
  importer.add_loose_faces(whole);
  return {millimetre, true, [solids = std::move(importer.solids)] { return survey_of(solids); }};
}

}  // namespace stray
