diorama_tests(scene diorama_scene)
