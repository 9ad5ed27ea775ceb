diorama_layer(USES assets)
