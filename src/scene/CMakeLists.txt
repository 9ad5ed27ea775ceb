diorama_layer(scene diorama_model)
# These only build tables, so speed would be bought with minutes of compiling and never noticed.
set_source_files_properties(keys.cpp schema.cpp PROPERTIES COMPILE_OPTIONS -Os)
