#include "geometry/mesher/step_labels.h"

#include <Quantity_Color.hxx>
#include <STEPConstruct.hxx>
#include <STEPConstruct_Styles.hxx>
#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepData_StepModel.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <StepVisual_ColourSpecification.hxx>
#include <StepVisual_StyledItem.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include "stray/text.h"

namespace stray {
namespace {

std::optional<Colour> surface_colour(const STEPConstruct_Styles& styles,
                                     const Handle(StepVisual_StyledItem) & style) {
  Handle(StepVisual_Colour) surface, boundary, curve, rendering;
  double transparency = 0;
  bool is_component = false;
  styles.GetColors(style, surface, boundary, curve, rendering, transparency, is_component);
  Quantity_Color value;
  if (!surface || !STEPConstruct_Styles::DecodeColor(surface, value)) return std::nullopt;
  Colour colour;
  value.Values(colour.rgb[0], colour.rgb[1], colour.rgb[2], Quantity_TOC_sRGB);
  const auto named = Handle(StepVisual_ColourSpecification)::DownCast(surface);
  if (named && named->Name()) colour.name = named->Name()->ToCString();
  return colour;
}

}  // namespace

std::vector<TopoDS_Shape> parts_of(const TopoDS_Shape& shape, TopAbs_ShapeEnum kind) {
  TopTools_IndexedMapOfShape found;
  if (!shape.IsNull()) TopExp::MapShapes(shape, kind, found);
  std::vector<TopoDS_Shape> parts;
  for (int k = 1; k <= found.Extent(); ++k) parts.push_back(found(k));
  return parts;
}

std::map<const TopoDS_TShape*, std::string> names_of_solids(const STEPControl_Reader& reader) {
  const auto process = reader.WS()->TransferReader()->TransientProcess();
  std::map<const TopoDS_TShape*, std::string> own, parts;
  for (int k = 1; k <= reader.StepModel()->NbEntities(); ++k) {
    const auto entity = reader.StepModel()->Value(k);
    const auto brep = Handle(StepShape_ManifoldSolidBrep)::DownCast(entity);
    const auto part = Handle(StepBasic_ProductDefinition)::DownCast(entity);
    const bool is_part = part && part->Formation() && part->Formation()->OfProduct();
    if (!brep && !is_part) continue;
    const auto name = brep ? brep->Name() : part->Formation()->OfProduct()->Name();
    const auto solids = parts_of(TransferBRep::ShapeResult(process, entity), TopAbs_SOLID);
    if (!name || name->IsEmpty() || solids.size() != 1 || lower_case(name->ToCString()) == "none")
      continue;
    (brep ? own : parts)[solids[0].TShape().get()] =
        decode_text(name->ToCString(), "a solid's name");
  }
  own.merge(parts);
  return own;
}

std::map<const TopoDS_TShape*, Colour> colours_of_faces(const STEPControl_Reader& reader) {
  const auto process = reader.WS()->TransferReader()->TransientProcess();
  STEPConstruct_Styles styles(reader.WS());
  std::map<const TopoDS_TShape*, Colour> own, inherited;
  styles.LoadStyles();
  for (int k = 1; k <= styles.NbStyles(); ++k) {
    const auto style = styles.Style(k);
    const auto colour = style && style->Item() ? surface_colour(styles, style) : std::nullopt;
    if (!colour) continue;
    const TopoDS_Shape shape = STEPConstruct::FindShape(process, style->Item());
    for (const TopoDS_Shape& face : parts_of(shape, TopAbs_FACE))
      (shape.ShapeType() == TopAbs_FACE ? own : inherited)[face.TShape().get()] = *colour;
  }
  own.merge(inherited);
  return own;
}

}  // namespace stray
