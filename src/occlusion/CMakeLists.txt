diorama_layer(USES frame)
