#include "formats/gltf/gltf_values.h"

namespace diorama {
namespace {

const tinygltf::Value& absent() {
  static const tinygltf::Value kAbsent;
  return kAbsent;
}

}  // namespace

const tinygltf::Value& member(const tinygltf::Value& object, std::string_view name) {
  return object.IsObject() ? object.Get(std::string(name)) : absent();
}

const tinygltf::Value& extension(const tinygltf::ExtensionMap& extensions, std::string_view name) {
  const auto found = extensions.find(std::string(name));
  return found == extensions.end() ? absent() : found->second;
}

double number_or(const tinygltf::Value& value, double otherwise) {
  return value.IsNumber() ? value.GetNumberAsDouble() : otherwise;
}

int index_or(const tinygltf::Value& value, int otherwise) {
  return value.IsInt() ? value.GetNumberAsInt() : otherwise;
}

std::vector<double> number_list(const tinygltf::Value& array) {
  std::vector<double> numbers(array.ArrayLen());
  for (size_t i = 0; i < numbers.size(); ++i) numbers[i] = number_or(array.Get(static_cast<int>(i)), 0);
  return numbers;
}

}  // namespace diorama
