# A folder may use only those listed before it.
add_subdirectory(base)
add_subdirectory(system)
add_subdirectory(game)
add_subdirectory(catalog)
add_subdirectory(formats)
add_subdirectory(polytope)
add_subdirectory(verify)
add_subdirectory(config)
