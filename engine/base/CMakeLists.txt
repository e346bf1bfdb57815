correq_layer(base
  SOURCES csv.cpp hash.cpp numbers.cpp printable.cpp text_file.cpp words.cpp
  USES fmt::fmt PkgConfig::xxhash)
