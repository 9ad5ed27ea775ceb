# Every library comes from the Debian packages in scripts/packages.txt. Header-only ones
# (GLM, nlohmann/json, stb, CLI11, Highway, tinyobjloader, tinygltf) need only their include path.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET libisal)
