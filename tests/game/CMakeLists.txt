correq_test(game SOURCES expand_test.cpp labels_test.cpp)
