#pragma once

#include <functional>
#include <string>

#include "render/rays.h"

// Environments that are given as a function of the direction.
namespace diorama::test {

using Sky = std::function<Vec3(const Vec3&)>;

// A sky whose colour tells the direction, and that has no edge anywhere.
Vec3 compass(const Vec3& direction);

Vec3 lat_long_direction(int x, int y, int height);

// An uncompressed Radiance file.
std::string radiance_file(int height, const Sky& sky);

}  // namespace diorama::test
