correq_layer(system
  SOURCES atomic_file.cpp file_system.cpp folder_lock.cpp page_buffer.cpp resources.cpp stop_signals.cpp
          workers.cpp
  USES correq_base TBB::tbb ${CMAKE_DL_LIBS})
