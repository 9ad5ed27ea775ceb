diorama_tests(base diorama_base)
