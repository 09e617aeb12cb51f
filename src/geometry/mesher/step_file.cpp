#include "geometry/mesher/step_file.h"

#include <fmt/core.h>
#include <gmsh.h>
#include <Interface_Check.hxx>
#include <Interface_CheckIterator.hxx>
#include <STEPControl_Reader.hxx>
#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepData_StepModel.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <map>

#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

using Names = std::map<const TopoDS_TShape*, std::string>;

std::vector<TopoDS_Shape> solids_in(const TopoDS_Shape& shape) {
  std::vector<TopoDS_Shape> solids;
  for (TopExp_Explorer walk(shape, TopAbs_SOLID); walk.More(); walk.Next())
    solids.push_back(walk.Current());
  return solids;
}

/// A solid's own name, or else that of the part which has no other solid.
Names names_of(const STEPControl_Reader& reader) {
  const auto process = reader.WS()->TransferReader()->TransientProcess();
  Names own, parts;
  for (int k = 1; k <= reader.StepModel()->NbEntities(); ++k) {
    const auto entity = reader.StepModel()->Value(k);
    const auto brep = Handle(StepShape_ManifoldSolidBrep)::DownCast(entity);
    const auto part = Handle(StepBasic_ProductDefinition)::DownCast(entity);
    const bool is_part = part && part->Formation() && part->Formation()->OfProduct();
    if (!brep && !is_part) continue;
    const auto name = brep ? brep->Name() : part->Formation()->OfProduct()->Name();
    const auto solids = solids_in(TransferBRep::ShapeResult(process, entity));
    if (!name || name->IsEmpty() || solids.size() != 1 || lower_case(name->ToCString()) == "none")
      continue;
    (brep ? own : parts)[solids[0].TShape().get()] =
        decode_text(name->ToCString(), "a solid's name");
  }
  own.merge(parts);
  return own;
}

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

}  // namespace

int import_step(const std::filesystem::path& file, std::vector<std::string>& warnings) {
  STEPControl_Reader reader;
  const bool read = reader.ReadFile(file.c_str()) == IFSelect_RetDone;
  if (!read || reader.TransferRoots() == 0) {
    throw InputError(file.string() +
                     ": the file is broken, or is no STEP file. Export it again, as STEP AP203, "
                     "AP214 or AP242.");
  }
  warn_of_failures(reader, file, warnings);
  Names names = names_of(reader);
  const TopoDS_Shape whole = reader.OneShape();
  std::map<int, std::string> by_tag;
  for (const TopoDS_Shape& solid : solids_in(whole)) {
    gmsh::vectorpair added;
    gmsh::model::occ::importShapesNativePointer(&solid, added);
    for (const auto& entity : added) by_tag[entity.second] = names[solid.TShape().get()];
  }
  gmsh::model::occ::synchronize();
  for (const auto& [tag, name] : by_tag) gmsh::model::setEntityName(3, tag, name);
  int loose_faces = 0;
  for (TopExp_Explorer walk(whole, TopAbs_FACE, TopAbs_SOLID); walk.More(); walk.Next())
    ++loose_faces;
  return loose_faces;
}

}  // namespace stray
