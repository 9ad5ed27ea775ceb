// assimp names COLLADA's nodes by their ids, which its bones and clips need. People know them by their names.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace diorama {

// By id. Where the XML has a fault, those before it: whether the file can be read is assimp's to say.
std::map<std::string, std::string> collada_node_names(std::string_view decoded_text);

}  // namespace diorama
