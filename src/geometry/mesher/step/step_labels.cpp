#include "geometry/mesher/step/step_labels.h"

#include <Quantity_Color.hxx>
#include <STEPConstruct.hxx>
#include <STEPConstruct_Styles.hxx>
#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepData_StepModel.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <StepShape_ShellBasedSurfaceModel.hxx>
#include <StepVisual_ColourSpecification.hxx>
#include <StepVisual_StyledItem.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <algorithm>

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

std::string label_text(const Handle(TCollection_HAsciiString) & name) {
  if (!name || lower_case(name->ToCString()) == "none") return "";
  return decode_text(name->ToCString(), "a solid's name");
}

}  // namespace

std::vector<TopoDS_Shape> subshapes_of(const TopoDS_Shape& shape, TopAbs_ShapeEnum kind) {
  TopTools_IndexedMapOfShape found;
  if (!shape.IsNull()) TopExp::MapShapes(shape, kind, found);
  std::vector<TopoDS_Shape> products;
  for (int k = 1; k <= found.Extent(); ++k) products.push_back(found(k));
  return products;
}

StepBodies bodies_of(const STEPControl_Reader& reader) {
  const auto process = reader.WS()->TransferReader()->TransientProcess();
  const auto faces_of = [&](const Handle(Standard_Transient) & entity) {
    return subshapes_of(TransferBRep::ShapeResult(process, entity), TopAbs_FACE);
  };
  StepBodies bodies;
  std::vector<std::pair<std::string, std::vector<TopoDS_Shape>>> products;
  for (int k = 1; k <= reader.StepModel()->NbEntities(); ++k) {
    const auto entity = reader.StepModel()->Value(k);
    const auto product = Handle(StepBasic_ProductDefinition)::DownCast(entity);
    if (product && product->Formation() && product->Formation()->OfProduct())
      products.emplace_back(label_text(product->Formation()->OfProduct()->Name()),
                            faces_of(entity));
    const bool is_solid = entity->IsKind(STANDARD_TYPE(StepShape_ManifoldSolidBrep));
    if (!is_solid && !entity->IsKind(STANDARD_TYPE(StepShape_ShellBasedSurfaceModel))) continue;
    const std::string name =
        label_text(Handle(StepRepr_RepresentationItem)::DownCast(entity)->Name());
    const std::vector<TopoDS_Shape> faces = faces_of(entity);
    // A solid that no product uses was never tried.
    if (is_solid && faces.empty() && process->IsBound(entity)) bodies.unread.push_back(name);
    for (const TopoDS_Shape& face : faces)
      bodies.of_face[face.TShape().get()] = {.number = k, .name = name, .is_solid = is_solid};
  }
  // Of a product and an assembly that holds nothing else, the file lists the product last.
  std::ranges::reverse(products);
  std::ranges::stable_sort(products, {}, [](const auto& product) { return product.second.size(); });
  for (const auto& [name, faces] : products) {
    // The copies of a body in an assembly differ in their places.
    std::vector<std::pair<int, TopLoc_Location>> members;
    for (const TopoDS_Shape& face : faces) {
      const std::pair member{bodies.of_face[face.TShape().get()].number, face.Location()};
      if (members.size() < 2 && std::ranges::count(members, member) == 0) members.push_back(member);
    }
    for (const TopoDS_Shape& face : faces) {
      StepBody& body = bodies.of_face[face.TShape().get()];
      if (name.empty() || !body.product_name.empty()) continue;
      body.product_name = name;
      body.is_alone_in_product = members.size() == 1;
      if (body.name.empty() && body.is_alone_in_product) body.name = name;
    }
  }
  return bodies;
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
    for (const TopoDS_Shape& face : subshapes_of(shape, TopAbs_FACE))
      (shape.ShapeType() == TopAbs_FACE ? own : inherited)[face.TShape().get()] = *colour;
  }
  own.merge(inherited);
  return own;
}

}  // namespace stray
