diorama_layer(gl diorama_frame)
