diorama_tests(batch diorama_batch)
