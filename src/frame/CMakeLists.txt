diorama_layer(frame diorama_scene)
