diorama_layer(USES assets occlusion)
