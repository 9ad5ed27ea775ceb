# What release 1.0.0 promised. Add to these tests, but do not change them to suit the program.
foreach(suite pixels command_line scene_keys)
  add_test(NAME compatibility.${suite} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py)
  set_tests_properties(compatibility.${suite} PROPERTIES TIMEOUT 600 ENVIRONMENT "DIORAMA=$<TARGET_FILE:diorama>")
endforeach()
