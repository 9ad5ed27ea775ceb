diorama_layer(USES model)
