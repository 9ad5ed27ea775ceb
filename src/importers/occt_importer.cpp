// STEP and IGES, through Open CASCADE: assemblies with their names and colours, in millimetres.
#include <sys/mman.h>
#include <unistd.h>

#include <BRepAdaptor_Curve.hxx>
#include <BRepBndLib.hxx>
#include <BRepGProp_Face.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GCPnts_TangentialDeflection.hxx>
#include <IGESCAFControl_Reader.hxx>
#include <Interface_Check.hxx>
#include <Interface_InterfaceModel.hxx>
#include <Poly_Triangulation.hxx>
#include <Quantity_ColorRGBA.hxx>
#include <STEPCAFControl_Controller.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <StepSelect_WorkLibrary.hxx>
#include <TDF_LabelSequence.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <XCAFApp_Application.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <map>
#include <optional>
#include <set>
#include <sstream>
#include <utility>

#include "importers/importer.h"

namespace diorama::imported {
namespace {

namespace occt = opencascade;

// The chord's distance from the surface, as a share of the part's size, and the angle between its normals.
constexpr double kChordError = 0.0005;
constexpr double kRadiansAFacet = 0.25;

// Where the STEP reader believes that the model lies. It needs an absolute path to find an assembly's files.
constexpr std::string_view kModelFolder = "/model/";

// Every STEP file, the model and those that its assembly names, is opened through the session's library. This
// one takes them from Diorama, and never tries the disk.
class FetchingLibrary : public StepSelect_WorkLibrary {
 public:
  FetchingLibrary(File model, const FetchFile& fetch, std::set<std::string>& warnings)
      : model_(std::move(model)), fetch_(fetch), warnings_(warnings) {}

  Standard_Integer ReadFile(const Standard_CString name, occt::handle<Interface_InterfaceModel>& model,
                            const occt::handle<Interface_Protocol>& protocol) const override {
    std::string path = name;
    if (path.starts_with(kModelFolder)) path.erase(0, kModelFolder.size());
    File file = model_.name.empty() ? fetch_(path) : std::exchange(model_, {});
    const bool is_there = !file.name.empty();
    std::istringstream stream(std::move(file.bytes));
    const Standard_Integer status = is_there ? ReadStream(name, stream, model, protocol) : -1;
    if (status != 0) {
      warnings_.insert("the assembly's file \"" + path + (is_there ? "\" is damaged" : "\" was not found") +
                       "; drawing without it");
    }
    return status;
  }

 private:
  mutable File model_;  // until it has been read
  const FetchFile& fetch_;
  std::set<std::string>& warnings_;
};

// Once recorded, it takes the place of its base class in every session.
class FetchingController : public STEPCAFControl_Controller {
 public:
  explicit FetchingController(const occt::handle<IFSelect_WorkLibrary>& library) {
    myAdaptorLibrary = library;
  }

  DEFINE_STANDARD_RTTI_INLINE(FetchingController,
                              STEPCAFControl_Controller)  // NOLINT(readability-identifier-naming)
};

template <class Reader>
void read_into(Reader& reader, const std::string& path, const occt::handle<TDocStd_Document>& document) {
  occt::handle<TDocStd_Document> target = document;  // release 7.6 takes no constant handle
  reader.SetColorMode(true);
  reader.SetNameMode(true);
  if (reader.ReadFile(path.c_str()) != IFSelect_RetDone) throw std::runtime_error("its syntax is damaged");
  if (!reader.Transfer(target)) throw std::runtime_error("it holds no shape that can be built");
}

void read_step(File model, const FetchFile& fetch, const occt::handle<TDocStd_Document>& document,
               std::set<std::string>& warnings) {
  if (model.bytes.rfind("END-ISO-10303-21") == std::string::npos)
    throw std::runtime_error("it is cut off: it has no END-ISO-10303-21");
  const std::string path = std::string(kModelFolder) + model.name;
  STEPCAFControl_Controller::Init();
  const occt::handle<FetchingController> controller =
      new FetchingController(new FetchingLibrary(std::move(model), fetch, warnings));
  controller->AutoRecord();
  STEPCAFControl_Reader reader;
  read_into(reader, path, document);
  const occt::handle<Interface_Check> check = reader.Reader().Model()->GlobalCheck();
  if (check->HasFailed())
    warnings.insert(std::string("the file is damaged, and some of it may be missing: ") + check->CFail(1));
}

// This reader takes only a path, and follows no reference to another file.
void read_iges(const File& model, const occt::handle<TDocStd_Document>& document) {
  const size_t last = model.bytes.rfind('T');
  if (last == std::string::npos ||
      model.bytes.find_first_not_of(" 01\r\n\x1A", last + 1) != std::string::npos)
    throw std::runtime_error("it is cut off: it has no terminate section");
  const int descriptor = memfd_create("model", 0);
  for (std::string_view rest = model.bytes; !rest.empty();) {
    const ssize_t count = write(descriptor, rest.data(), rest.size());
    if (count <= 0) throw std::bad_alloc();
    rest.remove_prefix(count);
  }
  IGESCAFControl_Reader reader;
  reader.SetReadVisible(true);
  read_into(reader, "/proc/self/fd/" + std::to_string(descriptor), document);
}

glm::dvec3 to_glm(const gp_XYZ& v) { return {v.X(), v.Y(), v.Z()}; }

glm::dmat4 to_glm(const gp_Trsf& transform) {
  glm::dmat4 matrix(1);
  for (int i = 0; i < 12; ++i) matrix[i / 3][i % 3] = transform.Value(i % 3 + 1, i / 3 + 1);
  return matrix;
}

// The surface's own normal. At a pole or an apex it has none, so it is taken a little way into the face.
glm::vec3 true_normal(const BRepGProp_Face& surface, const gp_XY& uv, const gp_XY& middle) {
  const auto normal_at = [&](const gp_XY& place) {
    gp_Pnt point;
    gp_Vec normal;
    surface.Normal(place.X(), place.Y(), point, normal);
    return to_glm(normal.XYZ());
  };
  const glm::dvec3 here = normal_at(uv);
  const glm::dvec3 nearby = normal_at(uv + (middle - uv) * 1e-4);
  const glm::dvec3 normal = glm::length(here) > glm::length(nearby) / 10 ? here : nearby;
  return glm::length(normal) > 0 ? glm::normalize(normal) : normal;
}

// False if it could not be tessellated.
bool add_face(const TopoDS_Face& face, Mesh& mesh) {
  TopLoc_Location location;
  const occt::handle<Poly_Triangulation> triangles = BRep_Tool::Triangulation(face, location);
  if (triangles.IsNull()) return false;
  const auto first = static_cast<uint32_t>(mesh.positions.size());
  const int count = triangles->NbNodes();
  for (int i = 1; i <= count; ++i)
    mesh.positions.push_back(to_glm(triangles->Node(i).Transformed(location).XYZ()));
  mesh.normals.resize(mesh.positions.size(),
                      glm::vec3(0));  // a face that is only triangles gets them computed
  if (triangles->HasUVNodes()) {
    const BRepGProp_Face surface(face);
    gp_XY middle;
    for (int i = 1; i <= count; ++i) middle += triangles->UVNode(i).XY() / count;
    for (int i = 1; i <= count; ++i)
      mesh.normals[first + i - 1] = true_normal(surface, triangles->UVNode(i).XY(), middle);
  }
  const bool is_reversed = (face.Orientation() == TopAbs_REVERSED) != location.Transformation().IsNegative();
  for (int i = 1; i <= triangles->NbTriangles(); ++i) {
    const Poly_Triangle& triangle = triangles->Triangle(i);
    for (const int corner : {1, is_reversed ? 3 : 2, is_reversed ? 2 : 3})
      mesh.corners.push_back(first + triangle.Value(corner) - 1);
    mesh.face_sizes.push_back(3);
  }
  return true;
}

void add_curve(const TopoDS_Edge& edge, double chord_error, Mesh& mesh) {
  if (!BRep_Tool::IsGeometric(edge)) return;
  const GCPnts_TangentialDeflection points(BRepAdaptor_Curve(edge), kRadiansAFacet / 2, chord_error);
  for (int i = 1; i <= points.NbPoints(); ++i) {
    const auto index = static_cast<uint32_t>(mesh.positions.size());
    mesh.positions.push_back(to_glm(points.Value(i).XYZ()));
    if (i == 1) continue;
    mesh.corners.insert(mesh.corners.end(), {index - 1, index});
    mesh.face_sizes.push_back(2);
  }
}

class AssemblyConverter {
 public:
  AssemblyConverter(const occt::handle<TDocStd_Document>& document, std::set<std::string>& warnings)
      : colors_(XCAFDoc_DocumentTool::ColorTool(document->Main())), warnings_(warnings) {
    XCAFDoc_DocumentTool::ShapeTool(document->Main())->GetFreeShapes(roots_);
    for (const TDF_Label& root : roots_)
      has_faces_ |= TopExp_Explorer(XCAFDoc_ShapeTool::GetShape(root), TopAbs_FACE).More();
  }

  Scene convert() {
    for (const TDF_Label& root : roots_) add_node(root, -1, {});
    if (lost_faces_ > 0)
      warnings_.insert("faces that could not be tessellated are left out: " + std::to_string(lost_faces_));
    return std::move(scene_);
  }

 private:
  // Materials, where 0 is none. An instance's colour wins over its part's, and that over its assembly's.
  struct Inherited {
    uint32_t of_instance = 0, of_assembly = 0;
  };

  // Open CASCADE makes up a name where the file has none: "=>[0:1:1:2]", "SOLID", or an instance's number.
  static std::string name_of(const TDF_Label& label) {
    occt::handle<TDataStd_Name> attribute;
    if (!label.FindAttribute(TDataStd_Name::GetID(), attribute)) return "";
    const std::string name = TCollection_AsciiString(attribute->Get()).ToCString();
    const bool is_made_up = name.starts_with("=>") || name.starts_with("Open CASCADE ") ||
                            name.starts_with("NAUO") || name == "SOLID" || name == "COMPOUND" ||
                            name == "SHELL" || name == "FACE";
    return is_made_up || (XCAFDoc_ShapeTool::IsComponent(label) &&
                          name.find_first_not_of("0123456789 ") == std::string::npos)
               ? ""
               : name;
  }

  uint32_t material_of(const TDF_Label& label) {
    Quantity_ColorRGBA color;
    if (!colors_->GetColor(label, XCAFDoc_ColorSurf, color) &&
        !colors_->GetColor(label, XCAFDoc_ColorGen, color))
      return 0;
    const std::string name = Quantity_Color::ColorToHex(color.GetRGB()).ToCString();
    const auto [known, is_new] = materials_.try_emplace({name, color.Alpha()}, scene_.materials.size());
    if (is_new) {
      scene_.materials.push_back(
          {.name = name,
           .shading = Material::phong,
           .diffuse = {color.GetRGB().Red(), color.GetRGB().Green(), color.GetRGB().Blue()},
           .specular = glm::dvec3(0.25),
           .opacity = color.Alpha()});
    }
    return known->second;
  }

  // An instance and its part are a node each, so both names can be hidden.
  void add_node(const TDF_Label& label, int32_t parent, Inherited inherited) {
    constexpr size_t kMostNodes = 4'000'000;
    if (scene_.nodes.size() == kMostNodes)
      throw std::runtime_error("its assemblies place more parts than the limit");
    if (!colors_->IsVisible(label)) return;
    const auto index = static_cast<int32_t>(scene_.nodes.size());
    scene_.nodes.push_back({name_of(label), parent});
    const uint32_t own = material_of(label);
    if (TDF_Label part; XCAFDoc_ShapeTool::GetReferredShape(label, part)) {
      scene_.nodes[index].local = to_glm(XCAFDoc_ShapeTool::GetLocation(label).Transformation());
      if (inherited.of_instance == 0) inherited.of_instance = own;
      return add_node(part, index, inherited);
    }
    if (own != 0) inherited.of_assembly = own;
    if (TDF_LabelSequence components; XCAFDoc_ShapeTool::GetComponents(label, components)) {
      for (const TDF_Label& component : components) add_node(component, index, inherited);
      return;
    }
    const auto [known, is_new] =
        parts_.try_emplace({label.Tag(), inherited.of_instance, inherited.of_assembly});
    if (is_new) known->second = add_meshes(label, inherited);
    scene_.nodes[index].meshes = known->second;
  }

  // The colours of a part's solids, shells and faces, by face. That of the smaller piece wins. An instance's
  // colour hides all but the faces' own.
  std::map<const TopoDS_TShape*, uint32_t> face_materials(const TDF_Label& part, bool faces_only) {
    TDF_LabelSequence labels;
    XCAFDoc_ShapeTool::GetSubShapes(part, labels);
    std::multimap<TopAbs_ShapeEnum, TDF_Label> largest_first;
    for (const TDF_Label& label : labels) {
      if (const TopoDS_Shape shape = XCAFDoc_ShapeTool::GetShape(label); !shape.IsNull())
        largest_first.emplace(shape.ShapeType(), label);
    }
    std::map<const TopoDS_TShape*, uint32_t> materials;
    for (const auto& [type, label] : largest_first) {
      const uint32_t material = faces_only && type != TopAbs_FACE ? 0 : material_of(label);
      for (TopExp_Explorer face(XCAFDoc_ShapeTool::GetShape(label), TopAbs_FACE);
           material != 0 && face.More(); face.Next())
        materials[face.Current().TShape().get()] = material;
    }
    return materials;
  }

  // One for each colour. Loose curves are construction lines, unless the file has nothing else.
  std::vector<uint32_t> add_meshes(const TDF_Label& part, const Inherited& inherited) {
    const TopoDS_Shape shape = XCAFDoc_ShapeTool::GetShape(part);
    Bnd_Box box;
    if (!shape.IsNull()) BRepBndLib::Add(shape, box, false);
    if (box.IsVoid()) BRepBndLib::Add(shape, box, true);
    if (box.IsVoid()) return {};
    const double chord_error =
        std::max(glm::sqrt(box.FinitePart().SquareExtent()) * kChordError, Precision::Confusion());
    const BRepMesh_IncrementalMesh mesher(shape, chord_error, false, kRadiansAFacet);

    const uint32_t usual = inherited.of_instance != 0 ? inherited.of_instance : inherited.of_assembly;
    const auto materials = face_materials(part, inherited.of_instance != 0);
    std::map<uint32_t, Mesh> meshes;
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
      const auto own = materials.find(face.Current().TShape().get());
      if (!add_face(TopoDS::Face(face.Current()), meshes[own == materials.end() ? usual : own->second]))
        ++lost_faces_;
    }
    for (TopExp_Explorer edge(shape, TopAbs_EDGE); !has_faces_ && edge.More(); edge.Next())
      add_curve(TopoDS::Edge(edge.Current()), chord_error, meshes[usual]);
    std::vector<uint32_t> indices;
    for (auto& [material, mesh] : meshes) {
      mesh.material = material;
      indices.push_back(scene_.meshes.size());
      scene_.meshes.push_back(std::move(mesh));
    }
    return indices;
  }

  occt::handle<XCAFDoc_ColorTool> colors_;
  std::set<std::string>& warnings_;
  TDF_LabelSequence roots_;
  bool has_faces_ = false;
  size_t lost_faces_ = 0;
  Scene scene_{.materials = {Material()}, .is_z_up = 1};
  std::map<std::pair<std::string, float>, uint32_t> materials_;
  std::map<std::tuple<int, uint32_t, uint32_t>, std::vector<uint32_t>> parts_;
};

}  // namespace

Scene import_model(File model, const FetchFile& fetch) {
  try {
    occt::handle<TDocStd_Document> document;
    XCAFApp_Application::GetApplication()->NewDocument("MDTV-XCAF", document);
    std::set<std::string> warnings;
    model.name.ends_with(".step") ? read_step(std::move(model), fetch, document, warnings)
                                  : read_iges(model, document);
    Scene scene = AssemblyConverter(document, warnings).convert();
    scene.warnings.assign(warnings.begin(), warnings.end());
    return scene;
  } catch (const Standard_Failure& failure) {
    throw std::runtime_error(std::string("Open CASCADE failed on it: ") + failure.GetMessageString());
  }
}

}  // namespace diorama::imported
