diorama_layer(scene diorama_model)
