# Each backend compiles these headers with its kernels, once for each instruction set.
diorama_layer(USES frame)
