diorama_layer(USES model)
# These only build tables, so speed would be bought with minutes of compiling and never noticed.
set_source_files_properties(json/keys.cpp json/material_keys.cpp json/mesh_keys.cpp json/schema.cpp
  PROPERTIES COMPILE_OPTIONS -Os)
