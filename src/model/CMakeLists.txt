diorama_layer(model diorama_image)
