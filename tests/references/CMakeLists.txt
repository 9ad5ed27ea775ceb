foreach(suite Software Backends)
  add_test(NAME references.${suite}
    COMMAND /usr/bin/python3 ${CMAKE_CURRENT_SOURCE_DIR}/references_test.py $<TARGET_FILE:diorama> ${suite})
endforeach()
