diorama_tests(formats diorama_formats ${DRACO_LIBRARY} ${MESHOPTIMIZER_LIBRARY})
