diorama_layer(USES image geometry)
