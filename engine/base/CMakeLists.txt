correq_layer(base
  SOURCES hash.cpp numbers.cpp text_file.cpp words.cpp
  USES fmt::fmt PkgConfig::xxhash)
