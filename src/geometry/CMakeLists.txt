diorama_layer(USES base)
