# Fails if a file under FOLDER includes a header of the project from a layer that is not ALLOWED.
#   cmake -DFOLDER=src/model -DALLOWED="model;geometry;base" -P check_includes.cmake
list(JOIN ALLOWED "|" layers)
file(GLOB_RECURSE files ${FOLDER}/*.cpp ${FOLDER}/*.h)
foreach(file ${files})
  file(STRINGS ${file} includes REGEX "^ *# *include *\"")
  foreach(line ${includes})
    # The .inc files are generated, and shaders/ is below every layer.
    if(line MATCHES "\\.\\./" OR NOT line MATCHES "\"(${layers}|shaders)/|\\.inc\"")
      list(JOIN ALLOWED ", " names)
      message(SEND_ERROR "${file}: ${line} points the wrong way: this layer may use only ${names}")
    endif()
  endforeach()
endforeach()
