# Fails if an archive calls one of libm's transcendental functions, whose last bits differ between
# machines and releases.   cmake -DNM=nm -DARCHIVES="a.a;b.a" -P no_libm.cmake
execute_process(COMMAND ${NM} --undefined-only --print-file-name --portability ${ARCHIVES}
  OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)

set(functions "a?(sin|cos|tan)h?|sincos|atan2|exp(2|10|m1)?|log(2|10|1p)?|pow|cbrt|hypot|erfc?|[lt]gamma|[jy][01n]")
# The prefixes are those of the internal, vector and complex forms.
string(REGEX MATCHALL "[^\n/]*: (__|_ZGV[A-Za-z0-9]+_)?c?(${functions})[fl]?(_finite|_r)? U" calls "${symbols}")
# tinyobjloader calls pow only for forms of numbers that mtl_parser.cpp never hands to it.
list(FILTER calls EXCLUDE REGEX "mtl_parser\\.cpp\\.o.: pow U")
if(calls)
  list(TRANSFORM calls REPLACE " U$" "")
  list(JOIN calls "\n  " calls)
  message(FATAL_ERROR "Pixels must not depend on libm. Use src/base/math.h in place of:\n  ${calls}")
endif()
