# Debian's own interpreter is the one that has python3-jsonschema.
add_test(NAME docs COMMAND /usr/bin/python3 ${CMAKE_CURRENT_SOURCE_DIR}/docs_test.py $<TARGET_FILE:diorama>)
