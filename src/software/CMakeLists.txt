diorama_layer(software diorama_frame)
