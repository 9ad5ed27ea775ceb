diorama_tests(model diorama_model ${DRACO_LIBRARY} ${MESHOPTIMIZER_LIBRARY})
