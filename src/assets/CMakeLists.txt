diorama_layer(USES formats scene frame)
