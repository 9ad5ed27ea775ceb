// tinygltf's classes, and reading the untyped values that it keeps of extensions.
#pragma once

// Every file sees tinygltf's classes with the same members. Files and images are ours to read.
#define TINYGLTF_NO_FS
#define TINYGLTF_NO_STB_IMAGE
#define TINYGLTF_NO_STB_IMAGE_WRITE
#define TINYGLTF_NO_EXTERNAL_IMAGE
#include <tiny_gltf.h>

#include <string_view>
#include <vector>

namespace diorama {

// These take any value, and treat one of the wrong type as absent.
const tinygltf::Value& member(const tinygltf::Value& object, std::string_view name);
const tinygltf::Value& extension(const tinygltf::ExtensionMap& extensions, std::string_view name);
double number_or(const tinygltf::Value& value, double otherwise);
int index_or(const tinygltf::Value& value, int otherwise);
std::vector<double> number_list(const tinygltf::Value& array);

}  // namespace diorama
