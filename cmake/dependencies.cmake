# Every library comes from the Debian packages in scripts/packages.txt. Header-only ones
# (GLM, nlohmann/json, stb, CLI11, Highway, tinyobjloader, tinygltf) need only their include path.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
# Debian's Imath would remark that its Python bindings are not installed.
set(CMAKE_MESSAGE_LOG_LEVEL WARNING)
find_package(OpenEXR 3.1 REQUIRED)
unset(CMAKE_MESSAGE_LOG_LEVEL)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET libisal)
# Static archives, because each shared library adds to the time that every run takes to start.
find_library(WEBP_LIBRARY NAMES libwebp.a webp REQUIRED)
# From libwebp 1.3 on, the static encoder needs this too.
find_library(SHARPYUV_LIBRARY NAMES libsharpyuv.a sharpyuv)
if(SHARPYUV_LIBRARY)
  list(APPEND WEBP_LIBRARY ${SHARPYUV_LIBRARY})
endif()
find_library(DEFLATE_LIBRARY NAMES libdeflate.a deflate REQUIRED)
find_library(ZLIB_LIBRARY NAMES libz.a z REQUIRED)
find_library(DRACO_LIBRARY NAMES libdraco.a draco REQUIRED)
find_library(MESHOPTIMIZER_LIBRARY meshoptimizer REQUIRED)
find_library(EXPAT_LIBRARY NAMES libexpat.a expat REQUIRED)
find_library(MINIZIP_LIBRARY NAMES libminizip.a minizip REQUIRED)
# libtiff, then the codecs that its archive calls.
pkg_check_modules(tiff REQUIRED libtiff-4>=4.5)
list(REMOVE_ITEM tiff_STATIC_LIBRARIES m pthread stdc++ jbig Lerc) # decode_tiff.cpp leaves out the last two
foreach(name ${tiff_STATIC_LIBRARIES})
  find_library(TIFF_${name}_LIBRARY NAMES lib${name}.a ${name} REQUIRED)
  list(APPEND TIFF_LIBRARIES ${TIFF_${name}_LIBRARY})
endforeach()
