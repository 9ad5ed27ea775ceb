diorama_layer(USES frame)

# glad opens libEGL at run time, so the program starts where none is installed.
find_program(GLAD glad REQUIRED)
set(glad_dir ${CMAKE_CURRENT_BINARY_DIR}/glad)
set(glad_extensions GL_ARB_clip_control GL_ARB_robustness EGL_EXT_device_base EGL_EXT_device_enumeration
  EGL_EXT_device_query EGL_EXT_platform_base EGL_EXT_platform_device EGL_MESA_platform_surfaceless)
list(JOIN glad_extensions , glad_extensions)
add_custom_command(OUTPUT ${glad_dir}/src/gl.c ${glad_dir}/src/egl.c
  COMMAND ${GLAD} --quiet --reproducible --api gl:core=3.3,egl=1.5 --extensions ${glad_extensions}
          --out-path ${glad_dir} c --loader
  VERBATIM)
add_library(diorama_glad STATIC ${glad_dir}/src/gl.c ${glad_dir}/src/egl.c)
set_target_properties(diorama_glad PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
target_include_directories(diorama_glad SYSTEM PUBLIC ${glad_dir}/include)
target_compile_definitions(diorama_glad PUBLIC EGL_NO_X11)
target_link_libraries(diorama_glad PUBLIC ${CMAKE_DL_LIBS})
target_link_libraries(diorama_gl PRIVATE diorama_glad)

# Sets `result` to a shader's text with its #include lines replaced, as GLSL has none.
function(read_shader file result)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${file})
  file(READ ${PROJECT_SOURCE_DIR}/${file} text)
  while(text MATCHES "#include \"([^\"]+)\"")
    set(line "${CMAKE_MATCH_0}")
    read_shader(${CMAKE_MATCH_1} included)
    string(REPLACE "${line}" "${included}" text "${text}")
  endwhile()
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

foreach(shader prelude.glsl mesh.vert mesh.frag screen.vert sky.frag unpack_samples.frag resolve.frag)
  read_shader(shaders/gl/${shader} text)
  file(CONFIGURE OUTPUT embedded/${shader}.inc CONTENT "R\"glsl(@text@)glsl\"\n" @ONLY)
endforeach()
target_include_directories(diorama_gl PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
