# These run the real program. They read its pictures with Pillow and ffmpeg, not with its own decoders.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB suites CONFIGURE_DEPENDS test_*.py)
foreach(suite ${suites})
  get_filename_component(name ${suite} NAME_WE)
  string(REPLACE test_ cli. name ${name})
  add_test(NAME ${name} COMMAND ${SYSTEM_PYTHON} -B ${suite})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "DIORAMA=$<TARGET_FILE:diorama>;CC=${CMAKE_C_COMPILER}")
endforeach()
