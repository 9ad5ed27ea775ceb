add_test(NAME packaging COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/packaging_test.py)
set_tests_properties(packaging PROPERTIES ENVIRONMENT "CC=${CMAKE_C_COMPILER};PYTHONPATH=${PROJECT_SOURCE_DIR}/packaging")
