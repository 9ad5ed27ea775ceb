#include "formats/imported/collada_names.h"

#include "formats/xml/xml_reader.h"

namespace diorama {
namespace {

struct NodeNameCollector : XmlHandler {
  std::map<std::string, std::string> names;

  void start(const XmlElement& element) override {
    if (element.name != "node") return;
    const std::string_view id = element.find("id").value_or("");
    const std::string_view name = element.find("name").value_or("");
    if (!id.empty() && !name.empty()) names.emplace(id, name);
  }
};

}  // namespace

std::map<std::string, std::string> collada_node_names(std::string_view decoded_text) {
  NodeNameCollector collector;
  try {
    read_decoded_xml("", decoded_text, collector);
  } catch (const Error&) {  // the rest keep their ids
  }
  return std::move(collector.names);
}

}  // namespace diorama
