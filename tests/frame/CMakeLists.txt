diorama_tests(frame diorama_frame)
