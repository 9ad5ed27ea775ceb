diorama_layer(USES prepare)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS regression/report_page.html)
file(READ regression/report_page.html page)
file(CONFIGURE OUTPUT report_page.inc CONTENT "R\"html(@page@)html\"\n" @ONLY)
target_include_directories(diorama_batch PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
